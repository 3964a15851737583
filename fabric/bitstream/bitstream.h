// The bits of a device that has a BitLayout, and the configuration that they stand for.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "fabric/bitstream/bit_layout.h"
#include "fabric/configuration.h"

namespace fabfault {

struct Bitstream {
  std::vector<bool> bits;
  // Where block RAMs are loaded apart from the bits: the values of their settings that are
  // contents.
  std::map<SiteId, std::vector<std::uint32_t>> contents;
  std::map<WireId, std::string> symbols;  // The design's names of its nets.

  [[nodiscard]] std::uint32_t code_of(const BitLayout::Mux& mux) const;
};

// Gives the switches that are on, and no sites.
Configuration decode_routing(const Device& device, const Bitstream& bitstream);

// Every site is in use, as on the chip.
// Throws an InputError that names the block if the bits use one that is not modelled, and if they
// give a wire two drivers.
Configuration decode(const Device& device, const Bitstream& bitstream);

// A site that is not in use has all its settings at 0.
Bitstream encode(const Device& device, const Configuration& configuration);

}  // namespace fabfault
