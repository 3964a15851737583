// How every CLB under test is set in one TC of the logic test.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "fabric/configuration.h"

namespace fabfault::logic {

struct ClbPlan {
  Settings settings;
  std::array<std::string, 2> outputs;  // What the two tri-state buffers show.
  std::optional<std::uint32_t> carry_mode;
  std::vector<std::string> carried_pins;  // Of F4, G3 and G2, those that take a carry.

  // RAM gets this march test, as in march.h. Without one, the patterns are pseudo-exhaustive.
  std::string march;
  // Each column's carries run the other way.
  bool reversed = false;

  [[nodiscard]] bool takes_carry(const std::string& pin) const;
  // Whether there are registers behind the outputs, and they all take the falling edge of K.
  [[nodiscard]] bool uses_only_falling_edges() const;
};

// Table 3.4 of Xu's thesis.
std::vector<ClbPlan> printed_plans();
// What those leave undetected needs these.
std::vector<ClbPlan> added_plans();
// Appendix 4 of the thesis.
std::vector<ClbPlan> merged_plans();

// Where those of the thesis differ from its tables, a line each.
std::vector<std::string> printed_repairs();
std::vector<std::string> merged_repairs();

}  // namespace fabfault::logic
