// The bits of an iCE40, and the configuration that they stand for.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "fabric/configuration.h"
#include "fabric/families/ice40/layout.h"

namespace fabfault::ice40 {

struct Bitstream {
  std::vector<bool> bits;
  std::map<SiteId, std::vector<std::uint32_t>> contents;  // Of block RAMs, as their settings.
  std::map<WireId, std::string> symbols;                  // The design's names of its nets.

  [[nodiscard]] std::uint32_t code_of(const Layout::Mux& mux) const;
};

// Every site is in use, as on the chip.
// Throws an InputError that names the block if the bits use one that is not modelled, and if they
// give a wire two drivers.
Configuration decode(const Device& device, const Bitstream& bitstream);

// A site that is not in use has all its settings at 0.
Bitstream encode(const Device& device, const Configuration& configuration);

}  // namespace fabfault::ice40
