// A campaign that is stopped after a save and resumed, over and over, against one that runs
// through.
#include "sim/savepoints.h"

#include <gmock/gmock.h>

#include "faults/collapse.h"
#include "sim/engines.h"
#include "sim/lower/lowered_fabric.h"
#include "sim/packed/good/good_run.h"
#include "sim/packed/scheduler.h"
#include "tests/files.h"
#include "tests/property.h"
#include "tests/sim/design/design_case.h"
#include "tests/sim/random_case.h"
#include "tests/sim/random_faults.h"
#include "tests/sim/random_machine.h"

namespace fabfault {
namespace {

// A save is due after every few questions, and each save is followed by a kill. A run that did any
// work again would thus never end.
class KillingCheckpoints final : public Checkpoints {
 public:
  KillingCheckpoints(std::size_t questions, std::size_t slice)
      : questions_(questions), slice_(slice) {}

  std::optional<CampaignState> restore() override { return kept_; }
  [[nodiscard]] bool is_due() const override { return ++asked_ >= questions_; }
  void save(const CampaignState& state) override {
    kept_ = state;
    for (const auto& [name, bytes] : state.work) ++kills_in[name];
    throw Kill();
  }
  [[nodiscard]] std::size_t largest_slice() const override { return slice_; }

  template <typename Run>
  auto run_to_the_end(Run&& run) {
    for (int kills = 0; kills < 5000; ++kills) {
      asked_ = 0;
      try {
        return run();
      } catch (const Kill&) {
        continue;
      }
    }
    throw InternalError("the campaign gets no further");
  }

  std::map<std::string, int> kills_in;

 private:
  struct Kill : std::exception {};

  std::size_t questions_;
  std::size_t slice_;
  mutable std::atomic<std::size_t> asked_ = 0;
  std::optional<CampaignState> kept_;
};

// For an engine on its own: `run` gets savepoints with the state of the last kill.
template <typename Run>
std::vector<Outcome> outcomes_under_kills(KillingCheckpoints& checkpoints, Run&& run) {
  return checkpoints.run_to_the_end([&] {
    CampaignState state = starting_state(&checkpoints, 0);
    Savepoints savepoints(&checkpoints, state);
    return run(savepoints);
  });
}

struct FabricCase {
  explicit FabricCase(std::uint64_t seed, std::size_t count) : made(make_random_case(seed)) {
    Random random(seed);
    faults = make_random_faults(*made.device, made.test, random, count, count / 2);
  }

  RandomCase made;
  FaultList faults;
};

// Returns the number of kills in each part of the saved state.
std::map<std::string, int> expect_same_under_kills(packed::PreparedTest& prepared,
                                                   const FaultList& faults, packed::Policy policy,
                                                   std::size_t period) {
  KernelWork whole;
  KernelWork resumed;
  const std::vector<Outcome> expected =
      packed::Scheduler(prepared, policy, Savepoints::none(), &whole).run_all(faults);
  KillingCheckpoints checkpoints(period, SIZE_MAX);
  EXPECT_EQ(outcomes_under_kills(
                checkpoints,
                [&](Savepoints& savepoints) {
                  return packed::Scheduler(prepared, policy, savepoints, &resumed).run_all(faults);
                }),
            expected);
  for (std::size_t n = 0; n < whole.shares.size(); ++n)
    EXPECT_EQ(resumed.shares[n].faults, whole.shares[n].faults) << kKernelNames[n];
  return checkpoints.kills_in;
}

TEST(Savepoints, ThePackedEngineGoesOnInAnyWindow) {
  using Lanes = packed::Policy::Lanes;
  int kills = 0;
  for (std::uint64_t seed = 1001; seed <= 1000 + property_cases(60) / 2; ++seed) {
    SCOPED_TRACE(seed);
    const FabricCase each(seed, 100);
    packed::PreparedTest prepared(
        std::make_shared<LoweredFabric>(*each.made.device, each.made.test, each.made.undriven),
        {.window_bytes = 1});
    auto kills_in = expect_same_under_kills(
        prepared, each.faults, {seed % 2 == 0 ? Lanes::CyclesFirst : Lanes::Cycles}, 7);
    if (prepared.good().windows() > 1) kills += kills_in["single runs"];
  }
  EXPECT_GT(kills, 20);
}

TEST(Savepoints, FaultLanesGoOnBetweenTwoCycles) {
  std::map<std::string, int> kills_in;
  for (std::uint64_t seed = 1; seed <= property_cases(60) / 5; ++seed) {
    SCOPED_TRACE(seed);
    MachineTraits traits = random_traits(seed);
    traits.cycles = 600;
    const RandomMachine made = make_random_machine(seed, traits, 3);
    packed::PreparedTest prepared(
        std::make_shared<LoweredFabric>(*made.device, made.test, made.undriven),
        {.eviction = {0, 0, 0, static_cast<std::uint32_t>(seed % 2 * 8)}});
    const packed::Policy policy{.lanes = packed::Policy::Lanes::Faults,
                                .use_parallel_fault = seed % 3 != 0};
    for (const auto& [name, kills] : expect_same_under_kills(prepared, made.faults, policy, 3))
      kills_in[name] += kills;
  }
  for (const char* part : {"groups", "batches"}) EXPECT_GT(kills_in[part], 10) << part;
}

TEST(Savepoints, ACampaignOnAFabricGoesOnInAnyTestAndSlice) {
  for (std::uint64_t seed = 1; seed <= 12; ++seed) {
    const bool is_slow = seed % 6 == 0;
    const FabricCase each(seed, is_slow ? 8 : 60);
    if (each.made.test.has_harness()) continue;
    std::vector tests = {each.made.test, each.made.test};
    tests[0].cycles = 1;
    for (Observation& output : tests[0].observed) output.cycles.clear();
    KillingCheckpoints checkpoints(is_slow ? 1 : 5, is_slow ? 5 : 17);
    const auto run = [&](const char* engine, Checkpoints* with) {
      return run_campaign(*each.made.device, tests, each.faults,
                          {.engine = engine, .undriven = each.made.undriven, .checkpoints = with});
    };
    ASSERT_EQ(checkpoints.run_to_the_end(
                  [&] { return run(is_slow ? "systemc" : "packed", &checkpoints); }),
              run("packed", nullptr))
        << "seed " << seed;
  }
}

TEST(Savepoints, ACampaignOnADesignGoesOnInAnySpanAndRound) {
  std::map<std::string, int> kills_in;
  for (std::uint64_t seed = 1; seed <= property_cases(60) / 4; ++seed) {
    Random random(seed);
    const bool is_slow = seed % 5 == 0;
    DesignRecipe recipe = random_recipe(random);
    recipe.gates = is_slow ? 5 : 50 + random.below(200);
    recipe.cycles = static_cast<std::uint32_t>(1 + random.below(is_slow ? 10 : 1700));
    recipe.wild = seed % 4 == 0;
    DesignCase made(recipe, random);
    const std::vector<std::uint32_t> firsts =
        first_equivalents(made.test.design, made.space.fanout(), made.faults);
    const auto run = [&](const char* engine, Checkpoints* with) {
      // Each run starts without a good run. Most have room for only a part of it, or for none.
      packed::PreparedTest prepared(std::make_shared<LoweredDesign>(made.test),
                                    {.cache_bytes = seed % 7 * 2000});
      return run_campaign(std::array{&prepared}, made.faults, firsts,
                          {.engine = engine, .checkpoints = with});
    };
    KillingCheckpoints checkpoints(is_slow ? 3 : 2 + seed % 7, seed % 3 == 0 ? 300 : SIZE_MAX);
    ASSERT_EQ(checkpoints.run_to_the_end(
                  [&] { return run(is_slow ? "systemc" : "packed", &checkpoints); }),
              run("packed", nullptr))
        << "seed " << seed;
    for (const auto& [name, kills] : checkpoints.kills_in) kills_in[name] += kills;
  }
  for (const char* part : {"groups", "batches", "systemc"}) EXPECT_GT(kills_in[part], 10) << part;
}

}  // namespace
}  // namespace fabfault
