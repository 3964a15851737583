// The fewest carry modes that satisfy a set of testability equations, and the best of those sets.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "bist/families/xc4000e/carry/carry_equations.h"

namespace fabfault::minimum {

// Every smallest set that has a mode of each equation, in ascending order.
std::vector<ModeSet> minimum_sets(std::span<const Equation> equations);

// How many of the tables F and G can be tested while the carry logic is in this mode: those that
// its arithmetic leaves free, or both if it fills both with parities of four inputs.
int mode_weight(std::uint32_t mode);
int set_weight(ModeSet modes);

struct CarryStudy {
  // By FaultModel.
  std::array<std::vector<Equation>, kFaultModelNames.size()> equations;
  std::array<std::vector<ModeSet>, kFaultModelNames.size()> minimum;
  // The heaviest universal sets that have no mode of weight 0, and that contain a minimum multiple
  // set, which contains a minimum single set.
  std::vector<ModeSet> best;
};

CarryStudy study_carry_modes();

// With hyphens, as the vendor spells them.
std::vector<std::string> mode_names(ModeSet modes);

}  // namespace fabfault::minimum
