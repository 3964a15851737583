// Seeded designs, vectors and faults for property tests.
#pragma once

#include <cstdint>

#include "faults/design_faults.h"
#include "sim/design/design_test.h"
#include "support/random.h"

namespace fabfault {

struct DesignRecipe {
  std::size_t gates = 30;
  std::uint32_t cycles = 40;
  bool unknowns = false;      // In start values, vectors and constants.
  bool asynchronous = false;  // Sets and resets, from inputs, registers and logic.
  bool wild = false;          // Loops, falling edges, and gates on the clock.
  bool alarms = false;
  std::size_t clocks = 0;  // So many of the inputs are clocks with columns.
  bool buses = false;
  bool latches = false;  // And flip-flops whose clock is made by logic.
  bool strobes = false;  // Some outputs are read in only some cycles.
};

DesignRecipe random_recipe(Random& random);
// The same with some of the last four traits.
DesignRecipe random_clocking_recipe(Random& random);
DesignTest random_design(const DesignRecipe& recipe, Random& random);

// Every stuck-at fault, and then `others` of each: flips, bridges and multiple faults.
FaultList random_design_faults(const DesignTest& test, std::size_t others, Random& random);

}  // namespace fabfault
