// A random design with its faults, ready for any engine.
#pragma once

#include <gtest/gtest.h>

#include "sim/engines.h"
#include "sim/lower/lowered_design.h"
#include "tests/sim/design/random_design.h"
#include "tests/sim/engine_runs.h"

namespace fabfault {

struct DesignCase {
  DesignCase(const DesignRecipe& recipe, Random& random, std::size_t other_faults = 12)
      : test(random_design(recipe, random)),
        faults(random_design_faults(test, other_faults, random)) {}

  std::unique_ptr<Engine> engine(const std::string& name) {
    return make_strict_engine(prepared, {.engine = name, .counts = &counts});
  }

  void expect_same(const std::vector<Outcome>& seen, const std::vector<Outcome>& expected) const {
    ASSERT_EQ(seen.size(), expected.size());
    for (std::size_t n = 0; n < seen.size(); ++n) {
      ASSERT_EQ(seen[n], expected[n]) << space.name_of(faults[n]);
    }
  }

  DesignTest test;
  FaultList faults;
  DesignFaults space{test.design, test.vectors.cycles};
  packed::PreparedTest prepared{std::make_shared<LoweredDesign>(test)};
  EngineCounts counts;
};

}  // namespace fabfault
