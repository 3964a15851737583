#include <gtest/gtest.h>

#include <atomic>
#include <numeric>

#include "faults/collapse.h"
#include "sim/engines.h"
#include "sim/packed/design/design_engine.h"
#include "tests/property.h"
#include "tests/sim/design/random_design.h"
#include "tests/sim/engine_runs.h"

namespace fabfault {
namespace {

struct DesignCase {
  DesignCase(const DesignRecipe& recipe, Random& random, std::size_t other_faults = 12)
      : test(random_design(recipe, random)),
        faults(random_design_faults(test, other_faults, random)) {}

  std::unique_ptr<DesignEngine> engine(const std::string& name) {
    return make_design_engine(
        prepared, {.engine = name, .warn = [](const std::string& text) { ADD_FAILURE() << text; }});
  }

  void expect_same(const std::vector<Outcome>& seen, const std::vector<Outcome>& expected) const {
    ASSERT_EQ(seen.size(), expected.size());
    for (std::size_t n = 0; n < seen.size(); ++n) {
      ASSERT_EQ(seen[n], expected[n]) << space.name_of(faults[n]);
    }
  }

  // Returns the number of faults that are detected.
  std::size_t expect_as_reference(const std::string& name) {
    const std::unique_ptr<DesignEngine> reference = engine("systemc");
    const std::unique_ptr<DesignEngine> other = engine(name);
    EXPECT_EQ(other->run_fault_free(), reference->run_fault_free());
    const std::vector<Outcome> expected = reference->run(faults, {});
    expect_same(other->run(faults, {}), expected);
    const std::vector<std::uint32_t> firsts =
        first_equivalents(test.design, space.fanout(), faults);
    std::size_t detected = 0;
    for (std::size_t n = 0; n < faults.size(); ++n) {
      EXPECT_EQ(expected[n], expected[firsts[n]]) << "collapsing " << space.name_of(faults[n]);
      detected += expected[n].detected_in != 0 ? 1 : 0;
    }
    return detected;
  }

  DesignTest test;
  FaultList faults;
  DesignFaults space{test.design, test.vectors.cycles};
  packed::design::PreparedDesign prepared{test, space.fanout(), ""};
};

TEST(DesignAgreement, PackedGivesWhatSystemcGives) {
  std::size_t detected = 0;
  std::size_t total = 0;
  for (std::uint64_t seed = 1; seed <= property_cases(200) && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    DesignCase made(random_recipe(random), random);
    detected += made.expect_as_reference("packed");
    total += made.faults.size();
  }
  EXPECT_GT(detected, total / 10);
  EXPECT_LT(detected, total * 9 / 10);
}

TEST(DesignAgreement, AlsoFromOneWindowOfCyclesToTheNext) {
  for (std::uint64_t seed = 1; seed <= property_cases(200) / 20 && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    DesignRecipe recipe = random_recipe(random);
    recipe.gates = 12;
    recipe.cycles = static_cast<std::uint32_t>(510 + random.below(600));
    DesignCase(recipe, random, 6).expect_as_reference("packed");
  }
}

// These designs are too large for the reference, and fill several words.
TEST(DesignAgreement, ConesGiveWhatRoundsGiveOnEveryVectorTargetAndWithoutACache) {
  const std::vector<std::string> targets = simd_targets();
  for (std::uint64_t seed = 1; seed <= property_cases(200) / 4 && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    DesignRecipe recipe = random_recipe(random);
    recipe.gates = 50 + random.below(300);
    recipe.cycles = static_cast<std::uint32_t>(1 + random.below(2000));
    recipe.wild = false;
    DesignCase made(recipe, random, 40);
    std::vector<std::uint32_t> all(made.faults.size());
    std::iota(all.begin(), all.end(), 0U);
    std::vector<Outcome> expected(all.size());
    packed::design::run_by_rounds(made.prepared, {made.faults, all, expected, {}});

    packed::design::PreparedDesign other(made.test, made.space.fanout(),
                                         targets[seed % targets.size()], random.below(3) * 4000);
    const std::unique_ptr<DesignEngine> engine = packed::design::make_engine(other);
    EXPECT_EQ(engine->run_fault_free(), made.prepared.good.responses());
    std::atomic<std::size_t> finished = 0;
    made.expect_same(engine->run(made.faults, [&](std::size_t count) { finished += count; }),
                     expected);
    EXPECT_EQ(finished, all.size());
  }
}

}  // namespace
}  // namespace fabfault
