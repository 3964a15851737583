// The scheme `complete`. Its coverage is always taken from a campaign, never from the search.
#include <gmock/gmock.h>

#include <algorithm>

#include "bist/complete/routing/routing_graph.h"
#include "bist/schemes.h"
#include "faults/tally.h"
#include "sim/cross_check.h"
#include "sim/engines.h"
#include "sim/packed/scheduler.h"
#include "sim/test_check.h"
#include "sim/threads.h"
#include "tests/bist/scheme_runs.h"
#include "tests/files.h"
#include "tests/shared_data.h"
#include "tests/sim/engine_runs.h"
#include "tests/sim/test_bench.h"

namespace fabfault {
namespace {

std::vector<fabfault::Test> complete_tests(const Device& device, const SchemeOptions& options,
                                           const SchemeListener& listener = {}) {
  std::vector<fabfault::Test> tests = generate_tests(device, "complete", options, listener);
  for (const fabfault::Test& test : tests)
    EXPECT_EQ(check_test(device, test).value_or(TestProblem()).cause, "") << test.name;
  return tests;
}

Tally tally_of(const Device& device, std::span<const fabfault::Test> tests) {
  const FaultList faults = fault_universe(device);
  return tally_verdicts(DeviceFaults(device), faults, run_campaign(device, tests, faults, {}),
                        tests.size());
}

const std::vector<fabfault::Test>& few_tests() {
  static const auto tests = complete_tests(small_array(6), {.max_tcs = 3});
  return tests;
}

TEST(Complete, ReachesItsCoverageOfEveryKindWithTheMostUsefulTcsFirst) {
  const std::vector<fabfault::Test> tests = complete_tests(smallest_device(), {});
  EXPECT_LE(tests.size(), 60U);
  const Tally tally = tally_of(smallest_device(), tests);
  EXPECT_GE(tally.all.test_coverage(), 99.0);
  for (const Group& kind : tally.by_kind) EXPECT_GE(kind.counts.test_coverage(), 95.0) << kind.name;
  EXPECT_TRUE(std::is_sorted(tally.newly_detected.rbegin(), tally.newly_detected.rend()));
  EXPECT_GT(tally.newly_detected.back(), 0U);
}

TEST(Complete, TouchesTheOutsideOnlyByClockResetFailAndDone) {
  for (const fabfault::Test& test : few_tests()) {
    EXPECT_FALSE(test.has_harness());
    const auto names_of = [&](const std::vector<Connection>& connections) {
      std::set<std::string> names;
      for (const Connection& each : connections) names.emplace(test.bench.name_of(each.net));
      return names;
    };
    EXPECT_THAT(names_of(test.drives), testing::ElementsAre("clock", "reset"));
    EXPECT_THAT(names_of(test.reads), testing::ElementsAre("done", "fail"));
  }
}

TEST(Complete, ShowsThatFailCanRiseAndRaisesDoneOnlyAtTheEnd) {
  const auto reference = make_strict_engine(small_array(6), {.engine = "systemc"});
  for (const fabfault::Test& test : few_tests()) {
    EXPECT_THAT(to_waves(reference->run_fault_free(test)),
                testing::ElementsAre("01" + std::string(test.cycles - 2, '0'),
                                     std::string(test.cycles - 1, '0') + "1"));
  }
}

TEST(Complete, NoTcPassesWithAStuckOutputOrADeadClock) {
  const Device& device = small_array(6);
  const auto reference = make_strict_engine(device, {.engine = "systemc"});
  for (const fabfault::Test& test : few_tests()) {
    FaultList faults;
    for (const bool value : {false, true}) {
      for (const Connection& read : test.reads)
        faults.add(StuckWire{device.wire_of(read.segment), value});
      std::vector<Fault> dead_clock;
      for (const Connection& drive : test.drives) {
        if (drive.net == test.clock)
          dead_clock.emplace_back(StuckWire{device.wire_of(drive.segment), value});
      }
      std::sort(dead_clock.begin(), dead_clock.end());
      faults.add(dead_clock);
    }
    const std::vector<Outcome> outcomes = run_all(*reference, test, faults);
    for (std::size_t n = 0; n < faults.size(); ++n)
      EXPECT_NE(outcomes[n].detected_in, 0U) << test.name << ' ' << fault_name(device, faults[n]);
  }
}

TEST(Complete, DependsOnTheSeedAndNotOnTheThreads) {
  const auto made_on = [](std::size_t threads, std::uint64_t seed) {
    std::vector<fabfault::Test> tests;
    on_threads(threads,
               [&] { tests = complete_tests(small_array(6), {.seed = seed, .max_tcs = 4}); });
    return tests;
  };
  const std::vector<fabfault::Test> tests = made_on(1, 7);
  EXPECT_EQ(tests.size(), 4U);
  EXPECT_TRUE(made_on(3, 7) == tests);
  EXPECT_FALSE(made_on(3, 8) == tests);
}

TEST(Complete, StopsAtTheFirstTcThatReachesTheTarget) {
  const Device& device = small_array(6);
  const std::vector<fabfault::Test> tests = complete_tests(device, {.target_coverage = 60});
  EXPECT_GE(tally_of(device, tests).all.test_coverage(), 60.0);
  EXPECT_LT(tally_of(device, std::span(tests).first(tests.size() - 1)).all.test_coverage(), 60.0);
}

TEST(Complete, WarnsOfATargetThatTheTcsCannotReach) {
  std::string warnings;
  complete_tests(small_array(6), {.max_tcs = 1, .target_coverage = 99},
                 {.warn = [&](const std::string& message) { warnings += message; }});
  EXPECT_THAT(warnings, testing::HasSubstr("fall short of --target-coverage 99"));
}

TEST(Complete, CanPassWhateverAnUndrivenPinReads) {
  const Device& device = small_array(6);
  const auto tests = complete_tests(device, {.max_tcs = 4, .undriven = Logic::X});
  for (const Logic undriven : {Logic::Zero, Logic::One, Logic::X})
    EXPECT_NO_THROW(check_fault_free(device, tests, {.undriven = undriven}));
}

TEST(Complete, RefusesAHarnessOptionAndADeviceWithoutRoom) {
  EXPECT_THAT(input_error([] { complete_tests(small_array(6), {.harness_tmr = true}); }),
              testing::HasSubstr("has no harness"));
  EXPECT_THAT(input_error([] { complete_tests(small_array(2), {}); }),
              testing::HasSubstr("no room"));
}

// The widest multiplexer of Xu's tile has 17 inputs, which is why the thesis needs 17 TCs.
TEST(Complete, HasALowerBoundOfAtLeastTheWidestMultiplexer) {
  EXPECT_THAT(scheme_lower_bound(smallest_device(), "complete"),
              testing::Optional(testing::Ge(17U)));
  EXPECT_FALSE(scheme_lower_bound(smallest_device(), "logic"));
}

TEST(Complete, DetectsNothingThatItCallsOutOfReach) {
  const Device& device = small_array(6);
  const complete::RoutingGraph graph(device);
  const FaultList universe = fault_universe(device);
  FaultList faults;
  for (std::size_t n = 0; n < universe.size(); ++n) {
    if (!graph.is_within_reach(universe[n].front())) faults.add(universe[n]);
  }
  ASSERT_GT(faults.size(), 0U);
  const auto tests = complete_tests(device, {.max_tcs = 12});
  const std::vector<Verdict> verdicts = run_campaign(device, tests, faults, {});
  for (std::size_t n = 0; n < faults.size(); ++n)
    EXPECT_NE(verdicts[n].status, Status::Detected) << fault_name(device, faults[n]);
}

void expect_confirmed(const Device& device, std::span<const fabfault::Test> tests,
                      const std::string& engine, std::size_t count) {
  const FaultList faults = fault_universe(device);
  const std::vector<std::string> names(tests.size());
  const CrossCheck check =
      cross_check(DeviceFaults(device), names, faults, run_campaign(device, tests, faults, {}),
                  "packed", count, 1, [&](const FaultList& drawn) {
                    return run_campaign(device, tests, drawn, {.engine = engine});
                  });
  EXPECT_THAT(check.mismatches, testing::IsEmpty()) << engine;
}

// With its generator on the fabric, such a TC has far more feedback than any other.
TEST(Complete, GetsTheSameVerdictsFromEveryEngineAndPath) {
  const Device& device = small_array(6);
  const std::vector<fabfault::Test> tests = complete_tests(device, {.max_tcs = 10});
  expect_confirmed(device, tests, "systemc", 60);
  expect_confirmed(device, std::span(tests).last(1), "verilator", 40);
  const FaultList faults = fault_universe(device);
  const auto prepared = prepare(device, tests.back());
  packed::Scheduler by_rounds(*prepared,
                              {.lanes = packed::Policy::Lanes::Cycles, .use_ppsfp = false});
  EXPECT_TRUE(packed::Scheduler(*prepared).run_all(faults) == by_rounds.run_all(faults));
}

TEST(Complete, OnAnIce40CountsOnlyWhatTheLastCycleShows) {
  const Device device = make_device("lp384");
  const std::vector<fabfault::Test> tests = complete_tests(device, {.max_tcs = 2});
  const FaultList universe = fault_universe(device);
  FaultList faults;
  for (std::size_t n = 0; n < universe.size(); n += 61) faults.add(universe[n]);
  const auto prepared = prepare(device, tests[0]);
  packed::Scheduler to_the_end(*prepared, {.use_sticky_flag = false});
  const std::vector<Outcome> outcomes = run_all(*make_strict_engine(device, {}), tests[0], faults);
  EXPECT_TRUE(outcomes == to_the_end.run_all(faults));
  std::set<std::uint32_t> cycles;
  for (const Outcome& outcome : outcomes) cycles.insert(outcome.detected_in);
  EXPECT_THAT(cycles, testing::ElementsAre(0, tests[0].cycles));
  expect_confirmed(device, tests, "systemc", 40);
}

// A vertical span-4 wire has up to 19 drivers.
TEST(Complete, NeedsATcForEachDriverOfAWireOnAnIce40) {
  EXPECT_EQ(scheme_lower_bound(hx1k(), "complete"), 19U);
}

TEST(Complete, HasATcForTheCellsOfBlockRam) {
  const std::vector<fabfault::Test> tests = complete_tests(hx1k(), {.max_tcs = 2});
  ASSERT_EQ(tests[0].name, "memory-01");
  const FaultList cells =
      fault_universe(hx1k(), kinds_of({FaultKind::RamStuck, FaultKind::RamTransition,
                                       FaultKind::RamDecoder, FaultKind::RamCoupling}));
  FaultList faults;
  for (std::size_t n = 0; n < cells.size(); n += 101) faults.add(cells[n]);
  const Tally tally = tally_verdicts(
      DeviceFaults(hx1k()), faults, run_campaign(hx1k(), std::span(tests).first(1), faults, {}), 1);
  EXPECT_GE(tally.all.test_coverage(), 99.5);
}

TEST(Complete, RunsOnTheExactFabricOfBothFamilies) {
  for (const auto& [part, database] : {std::pair("xc4003e", "prjcombine/xc4000e.txt"),
                                       std::pair("xcv50", "prjcombine/virtex.txt")}) {
    const auto file = shared_data(database);
    SKIP_WITHOUT(file);
    const Device device = read_device(part, read_text_file(file));
    EXPECT_NO_THROW(check_fault_free(device, complete_tests(device, {.max_tcs = 1}), {})) << part;
  }
}

}  // namespace
}  // namespace fabfault
