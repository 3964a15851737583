// From a bitstream, its pin file and its vectors to a test of the fabric.
#pragma once

#include <memory>
#include <optional>
#include <set>

#include "fabric/bitstream/placed_design.h"
#include "sim/design/design_input.h"
#include "sim/test.h"

namespace fabfault {

// Its members refer to one another.
struct BitstreamInput {
  // Throws as read_design_input() does.
  BitstreamInput(const DesignOptions& options, const Warn& warn, bool with_hashes);
  BitstreamInput(const BitstreamInput&) = delete;
  BitstreamInput& operator=(const BitstreamInput&) = delete;

  // The same with every output observed.
  [[nodiscard]] Test with_all_outputs() const;

  Device device;
  std::string package;
  std::unique_ptr<PlacedDesign> placed;
  DesignInput ports;  // Its design has no gates.
  Test test;

 private:
  // These are the words at the start of the vectors, if they are known.
  using Words = std::optional<std::set<std::string>>;

  // Each of these fills in the device and the placed design, and returns the hashes of their files.
  InputHashes place_on_part(const DesignOptions& options, const Words& words, const Warn& warn);
  InputHashes place_on_own_fabric(const DesignOptions& options, const Words& words,
                                  const Warn& warn);
};

}  // namespace fabfault
