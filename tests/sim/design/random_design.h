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
};

DesignRecipe random_recipe(Random& random);
DesignTest random_design(const DesignRecipe& recipe, Random& random);

// Every stuck-at fault, and then `others` of each: flips, bridges and multiple faults.
FaultList random_design_faults(const DesignTest& test, std::size_t others, Random& random);

}  // namespace fabfault
