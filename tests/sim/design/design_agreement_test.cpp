#include <gtest/gtest.h>

#include <atomic>

#include "faults/collapse.h"
#include "tests/property.h"
#include "tests/sim/design/design_case.h"

namespace fabfault {
namespace {

// Returns the number of faults that are detected.
std::size_t expect_packed_as_reference(DesignCase& made) {
  const std::unique_ptr<Engine> reference = made.engine("systemc");
  const std::unique_ptr<Engine> packed = made.engine("packed");
  EXPECT_EQ(packed->run_fault_free(), reference->run_fault_free());
  const std::vector<Outcome> expected = reference->run_all(made.faults);
  made.expect_same(packed->run_all(made.faults), expected);
  const std::vector<std::uint32_t> firsts =
      first_equivalents(made.test.design, made.space.fanout(), made.faults);
  std::size_t detected = 0;
  for (std::size_t n = 0; n < firsts.size(); ++n) {
    EXPECT_EQ(expected[n], expected[firsts[n]])
        << "collapsing " << made.space.name_of(made.faults[n]);
    detected += expected[n].detected_in != 0 ? 1 : 0;
  }
  return detected;
}

TEST(DesignAgreement, PackedGivesWhatSystemcGives) {
  std::size_t detected = 0;
  std::size_t total = 0;
  for (std::uint64_t seed = 1; seed <= property_cases(200) && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    DesignCase made(random_recipe(random), random);
    detected += expect_packed_as_reference(made);
    total += made.faults.size();
  }
  EXPECT_GT(detected, total / 10);
  EXPECT_LT(detected, total * 9 / 10);
}

TEST(DesignAgreement, AlsoWithSeveralClocksLatchesBusesAndStrobes) {
  std::size_t detected = 0;
  for (std::uint64_t seed = 1; seed <= property_cases(200) && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    DesignRecipe recipe = random_clocking_recipe(random);
    if (seed % 50 == 0) recipe.cycles += 510;
    DesignCase made(recipe, random);
    detected += expect_packed_as_reference(made);
  }
  EXPECT_GT(detected, 10 * property_cases(200));
}

TEST(DesignAgreement, AlsoFromOneWindowOfCyclesToTheNext) {
  for (std::uint64_t seed = 1; seed <= property_cases(200) / 20 && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    DesignRecipe recipe = random_recipe(random);
    recipe.gates = 12;
    recipe.cycles = static_cast<std::uint32_t>(510 + random.below(600));
    DesignCase made(recipe, random, 6);
    expect_packed_as_reference(made);
  }
}

// These designs are too large for the reference, and fill several words.
TEST(DesignAgreement, ConesGiveWhatRoundsGiveOnEveryVectorTargetAndWithoutACache) {
  const std::vector<std::string> targets = simd_targets();
  for (std::uint64_t seed = 1; seed <= property_cases(200) / 4 && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    DesignRecipe recipe = seed % 3 == 0 ? random_clocking_recipe(random) : random_recipe(random);
    recipe.latches = false;
    recipe.gates = 50 + random.below(300);
    recipe.cycles = static_cast<std::uint32_t>(1 + random.below(2000));
    recipe.wild = false;
    DesignCase made(recipe, random, 40);
    const std::vector<Outcome> expected = made.engine("event_batches")->run_all(made.faults);

    packed::PreparedTest other(
        std::make_shared<LoweredDesign>(made.test),
        {.simd = targets[seed % targets.size()], .cache_bytes = random.below(3) * 4000});
    const std::unique_ptr<Engine> engine = make_engine(other, {});
    EXPECT_EQ(engine->run_fault_free(), made.prepared.responses());
    std::atomic<std::size_t> finished = 0;
    made.expect_same(engine->run_all(made.faults, [&](std::size_t count) { finished += count; }),
                     expected);
    EXPECT_EQ(finished, made.faults.size());
  }
}

}  // namespace
}  // namespace fabfault
