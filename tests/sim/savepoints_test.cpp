// A campaign that is stopped after a save and resumed, over and over, against one that runs
// through.
#include "sim/savepoints.h"

#include <gmock/gmock.h>

#include <numeric>
#include <thread>

#include "faults/collapse.h"
#include "jobs/progress_file.h"
#include "sim/design/design_campaign.h"
#include "sim/packed/crowd.h"
#include "sim/packed/packed_engine.h"
#include "tests/files.h"
#include "tests/property.h"
#include "tests/sim/design/design_case.h"
#include "tests/sim/random_case.h"
#include "tests/sim/random_faults.h"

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
    pending.resize(faults.size());
    std::iota(pending.begin(), pending.end(), 0U);
  }

  RandomCase made;
  FaultList faults;
  std::vector<std::uint32_t> pending;
};

TEST(Savepoints, ThePackedEngineGoesOnInAnyWindow) {
  int kills = 0;
  for (std::uint64_t seed = 1001; seed <= 1000 + property_cases(60) / 2; ++seed) {
    const FabricCase each(seed, 100);
    const packed::Kernels& kernels = packed::kernels_for("");
    packed::PreparedTest prepared(*each.made.device, each.made.test, each.made.undriven, kernels,
                                  1);
    const packed::PackedEngine engine(*each.made.device, each.made.undriven, kernels,
                                      {.use_crowds = seed % 2 == 0});
    KillingCheckpoints checkpoints(7, SIZE_MAX);
    ASSERT_EQ(outcomes_under_kills(checkpoints,
                                   [&](Savepoints& savepoints) {
                                     return engine.run(prepared, each.faults, each.pending, {},
                                                       savepoints);
                                   }),
              engine.run(prepared, each.faults, each.pending, {}))
        << "seed " << seed;
    if (prepared.good.windows() > 1) kills += checkpoints.kills_in["single runs"];
  }
  EXPECT_GT(kills, 20);
}

TEST(Savepoints, ACrowdGoesOnBetweenTwoCycles) {
  int long_tests = 0;
  for (std::uint64_t seed = 2001; seed <= 2000 + property_cases(60); ++seed) {
    const FabricCase each(seed, 60);
    if (each.made.test.cycles < 200) continue;
    ++long_tests;
    const packed::PreparedTest prepared(*each.made.device, each.made.test, each.made.undriven,
                                        packed::kernels_for(""));
    const packed::SynchronousPart part(prepared.circuit, prepared.analysis);
    const auto run = [&](Savepoints& savepoints) {
      std::vector<Outcome> outcomes(each.faults.size());
      const Savepoints::Tracked tracked(
          savepoints, "outcomes", [&](Archive& archive) { transfer_outcomes(archive, outcomes); });
      std::vector<packed::CrowdMember> members(outcomes.size());
      for (std::size_t n = 0; n < members.size(); ++n) members[n] = {each.faults[n], &outcomes[n]};
      packed::run_in_crowds(prepared, nullptr, part, members, {}, savepoints);
      return outcomes;
    };
    KillingCheckpoints checkpoints(2, SIZE_MAX);
    ASSERT_EQ(outcomes_under_kills(checkpoints, run), run(Savepoints::none())) << "seed " << seed;
  }
  EXPECT_GE(long_tests, 3);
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
      packed::design::PreparedDesign prepared(made.test, made.space.fanout(), "", seed % 7 * 2000);
      return run_campaign(prepared, made.faults, firsts, {.engine = engine, .checkpoints = with});
    };
    KillingCheckpoints checkpoints(is_slow ? 3 : 2 + seed % 7, seed % 3 == 0 ? 300 : SIZE_MAX);
    ASSERT_EQ(checkpoints.run_to_the_end(
                  [&] { return run(is_slow ? "systemc" : "packed", &checkpoints); }),
              run("packed", nullptr))
        << "seed " << seed;
    for (const auto& [name, kills] : checkpoints.kills_in) kills_in[name] += kills;
  }
  for (const char* part : {"cycles", "rounds", "systemc"}) EXPECT_GT(kills_in[part], 10) << part;
}

TEST(ProgressFile, KeepsAFinishedPassBesideTheOneThatRuns) {
  const ScratchFolder folder;
  CompiledRuns counts;
  const auto open = [&](const char* identity) {
    return std::make_unique<ProgressFile>(
        folder.path(), [identity] { return identity; }, counts, Warn());
  };
  const Verdict seen{Status::Detected, Reason::None, 3, 4, 5};
  CampaignState first{.verdicts = {kUntriedVerdict, seen, kUntriedVerdict}};
  CampaignState second{1, 1, false, {seen, kUntriedVerdict}, 1, {{"part", "bytes"}}};
  const auto file = open("this");
  const std::vector<Verdict> verdicts = finish_campaign(&file->pass(0), first);
  while (!file->pass(1).is_due()) std::this_thread::yield();
  file->pass(1).save(second);
  second.verdicts = {kUntriedVerdict, seen};
  ++second.edition;
  file->pass(1).save(second);

  const auto again = open("this");
  const CampaignState running = starting_state(&again->pass(1), 2);
  EXPECT_EQ(running.verdicts, second.verdicts);
  EXPECT_EQ(running.work, second.work);
  EXPECT_FALSE(running.is_finished);
  // An engine of that name would be refused, if the campaign came so far as to make one.
  FaultList faults;
  for (std::size_t n = 0; n < verdicts.size(); ++n) faults.add(std::vector<Fault>(1));
  EXPECT_EQ(run_campaign(smallest_device(), {}, faults,
                         {.engine = "none", .checkpoints = &again->pass(0)}),
            verdicts);
  EXPECT_FALSE(open("another")->pass(0).restore());
}

}  // namespace
}  // namespace fabfault
