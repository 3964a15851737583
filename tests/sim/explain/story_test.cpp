#include "sim/explain/story.h"

#include "sim/lower/lowered_design.h"
#include "sim/lower/lowered_fabric.h"
#include "tests/property.h"
#include "tests/sim/design/design_case.h"
#include "tests/sim/random_case.h"
#include "tests/sim/random_faults.h"

namespace fabfault {
namespace {

void expect_story(const LoweredTest& lowered, FaultSet fault, const Outcome& expected) {
  const stepping::Story story = stepping::follow_fault(lowered, lowered.patch_of(fault), {});
  ASSERT_EQ(story.outcome, expected);
  ASSERT_EQ(story.path.empty(), expected == Outcome());
  for (std::size_t n = 0; n < story.path.size(); ++n) {
    EXPECT_NE(story.path[n].good, story.path[n].faulty);
    if (n > 0) {
      EXPECT_LE(story.path[n - 1].cycle, story.path[n].cycle);
    }
  }
}

TEST(Story, EndsAsTheEngineSaysForRandomDesigns) {
  for (std::uint64_t seed = 1; seed <= property_cases(40) && !HasFailure(); ++seed) {
    Random random(seed);
    DesignCase made(random_recipe(random), random);
    const std::vector<Outcome> expected = made.engine("packed")->run_all(made.faults);
    const auto lowered = std::make_unique<LoweredDesign>(made.test);
    for (std::size_t n = 0; n < made.faults.size() && !HasFailure(); ++n) {
      SCOPED_TRACE(std::to_string(seed) + ' ' + made.space.name_of(made.faults[n]));
      expect_story(*lowered, made.faults[n], expected[n]);
    }
  }
}

TEST(Story, EndsAsTheEngineSaysForRandomTcs) {
  for (std::uint64_t seed = 1; seed <= property_cases(40) && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    const RandomCase made = make_random_case(seed);
    Random random(seed);
    const FaultList faults = make_random_faults(*made.device, made.test, random, 20, 20);
    const std::vector<Outcome> expected =
        run_all(*make_strict_engine(*made.device, {.undriven = made.undriven}), made.test, faults);
    const auto lowered = std::make_unique<LoweredFabric>(*made.device, made.test, made.undriven);
    for (std::size_t n = 0; n < faults.size(); ++n) expect_story(*lowered, faults[n], expected[n]);
  }
}

}  // namespace
}  // namespace fabfault
