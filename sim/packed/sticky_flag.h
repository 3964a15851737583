// A `fail` that is read only at the end, but provably stays high once it is. A run in which it
// rises can stop there.
#pragma once

#include <optional>

#include "netlist/patch.h"
#include "sim/packed/prepared.h"

namespace fabfault::packed {

struct StickyFlag {
  std::size_t output = 0;
  std::uint32_t holds_from = 0;  // The cycle from which the inputs no longer change.
  std::uint32_t read_in = 0;
  std::vector<bool> is_relied_on;  // By signal: the proof needs its value.

  // Empty unless the test reads all its outputs only in its last cycle, and has such a flag, which
  // is then low.
  static std::optional<StickyFlag> find(const PreparedTest& prepared);

  [[nodiscard]] bool survives(const netlist::Netlist& netlist, const netlist::Patch& patch) const;
  // In the first `lanes` of the output's word, which may be null for its good value.
  [[nodiscard]] bool is_raised(const Word* value, std::uint32_t first_cycle,
                               std::uint32_t lanes) const;
};

}  // namespace fabfault::packed
