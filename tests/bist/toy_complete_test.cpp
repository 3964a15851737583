// The scheme `complete` on fabrics that it has never seen, whose roles it must derive.
#include <gmock/gmock.h>

#include <algorithm>
#include <iostream>

#include "bist/complete/circuit/controller_logic.h"
#include "bist/complete/routing/targets.h"
#include "bist/schemes.h"
#include "faults/device_faults.h"

#include "faults/universe.h"
#include "sim/campaign.h"
#include "sim/cross_check.h"
#include "sim/test_check.h"
#include "tests/bist/toy_fabric.h"

namespace fabfault {
namespace {

// The faults in the cells of block memories with the memory TCs, or all others with the fabric TCs.
struct ToyPart {
  ToyPart(const Device& device, std::span<const fabfault::Test> all_tests, bool in_memory) {
    for (const fabfault::Test& test : all_tests) {
      EXPECT_EQ(check_test(device, test).value_or(TestProblem()).cause, "") << test.name;
      if (test.name.starts_with("memory") == in_memory) tests.push_back(test);
    }
    const FaultList universe = fault_universe(device);
    for (std::size_t n = 0; n < universe.size(); ++n) {
      const Fault& fault = universe[n].front();
      const bool is_in_cell =
          complete::is_in_large_memory(device, fault) && fault.kind() != FaultKind::RamDecoder;
      if (is_in_cell == in_memory) faults.add(universe[n]);
    }
    // A campaign also throws if a TC fails without a fault.
    if (!tests.empty()) verdicts = run_campaign(device, tests, faults, {});
    detected = std::count_if(verdicts.begin(), verdicts.end(),
                             [](const Verdict& each) { return each.status == Status::Detected; });
  }

  [[nodiscard]] double percent() const {
    return 100.0 * static_cast<double>(detected) / static_cast<double>(faults.size());
  }

  std::vector<fabfault::Test> tests;
  FaultList faults;
  std::vector<Verdict> verdicts;
  std::size_t detected = 0;
};

// Grades the whole default universe. A routing fault is very slow to simulate in a memory TC, so
// each fault meets only the TCs that were made for it. Untestable faults count as escapes too. Both
// can only understate the test coverage.
struct ToyCampaign {
  ToyCampaign(const ToyShape& shape, const SchemeOptions& options)
      : device(make_toy_fabric(shape)),
        tests(generate_tests(device, "complete", options)),
        cells(device, tests, true),
        rest(device, tests, false) {}

  [[nodiscard]] double percent() const {
    return 100.0 * static_cast<double>(cells.detected + rest.detected) /
           static_cast<double>(count_faults(device));
  }

  void expect_systemc_agrees(const ToyPart& part, std::size_t count) const {
    const std::vector<std::string> names(part.tests.size());
    const CrossCheck check =
        cross_check(DeviceFaults(device), names, part.faults, part.verdicts, "packed", count, 1,
                    [&](const FaultList& drawn) {
                      return run_campaign(device, part.tests, drawn, {.engine = "systemc"});
                    });
    EXPECT_THAT(check.mismatches, testing::IsEmpty());
  }

  Device device;
  std::vector<fabfault::Test> tests;
  ToyPart cells;
  ToyPart rest;
};

TEST(ToyComplete, CoversAFabricWithSixInputTablesAndA1024By9Memory) {
  const ToyCampaign toy({.logic = toy_logic(6), .memory = toy_memory(10, 9)},
                        {.target_coverage = 98});
  // Each cell has 2 stuck-at and 2 transition faults, and each ordered pair of neighbours 4
  // couplings.
  EXPECT_EQ(toy.cells.faults.size(), 9216U * 4 + 9215 * 2 * 4);
  EXPECT_GT(toy.percent(), 95.0);
  EXPECT_GT(toy.rest.percent(), 90.0);
  EXPECT_GT(toy.cells.percent(), 95.0);
  std::cout << toy.tests.size() << " TCs detect " << toy.percent() << "% of "
            << count_faults(toy.device) << " faults: " << toy.cells.percent()
            << "% in the cells, and " << toy.rest.percent() << "% elsewhere" << std::endl;
  toy.expect_systemc_agrees(toy.rest, 10);
}

TEST(ToyComplete, TakesTablesOfAnySize) {
  for (const std::uint32_t inputs : {2U, 3U, 5U, 7U}) {
    const ToyCampaign toy({.logic = toy_logic(inputs), .memories = 0, .side = inputs == 2 ? 10 : 8},
                          {.target_coverage = 81});
    EXPECT_GE(toy.percent(), 80.0) << inputs;
  }
}

TEST(ToyComplete, ComparesMemoriesThatReadAndWriteAtDifferentAddresses) {
  const ToyCampaign toy(
      {.logic = toy_logic(4), .memory = toy_memory(7, 3, true), .memories = 3, .side = 10},
      {.max_tcs = 12});
  EXPECT_GT(toy.cells.percent(), 99.0);
  toy.expect_systemc_agrees(toy.cells, 4);
}

// The enables, resets and output enables that a TC relies on must all be driven.
TEST(ToyComplete, CanPassWhateverAnUndrivenPinReads) {
  const Device device = make_toy_fabric({.memories = 0, .side = 7});
  const auto tests = generate_tests(device, "complete", {.max_tcs = 3, .undriven = Logic::X});
  for (const Logic undriven : {Logic::Zero, Logic::One, Logic::X})
    EXPECT_NO_THROW(check_fault_free(device, tests, {.undriven = undriven}));
}

TEST(ToyComplete, AimsAtEveryFaultOfASiteWithMoreThan1024) {
  const Device device = make_toy_fabric({.logic = toy_logic(6, 8), .memories = 0, .side = 3});
  const complete::RoutingGraph graph(device);
  const SiteId site = graph.sites_of(graph.roles().logic.kind).front();
  const std::vector<SiteFault> faults = site_faults(*device[site].kind);
  ASSERT_GT(faults.size(), 1024U + 128);

  Random random(1);
  complete::Targets targets(graph);
  for (const SiteFault fault : faults) targets.add(graph, SiteDefect{site, fault}, random);
  complete::SiteFaultSet left = targets.in_site[site.index()];
  EXPECT_EQ(left.count(), faults.size());
  // Each of them is a stuck pin, net or setting bit that some mode must show.
  const complete::ModeLibrary library = complete::make_mode_library(graph, Logic::Zero, random);
  for (const complete::Mode& mode : library.at(device[site].kind)) {
    for (const complete::ModeOutput& output : mode.outputs) left -= output.detects;
  }
  EXPECT_EQ(left.count(), 0U);
}

// An LFSR of n stages has at most 2^n - 1 states.
TEST(ToyComplete, HasPatternGeneratorsOfTheLongestPeriod) {
  const Device device = make_toy_fabric({.memories = 0, .side = 3});
  const complete::RoutingGraph graph(device);
  for (const std::uint32_t width : {12, 16, 17, 18, 19, 20, 21, 22, 23, 24}) {
    Random random(width);
    const complete::ControllerLogic logic = complete::make_controller_logic(
        graph.roles(), graph.hints(), {.cycles = (1U << width) - 1}, random);
    ASSERT_EQ(logic.generators[0].stages.size(), width);
    // The stages are the first cells. Each gives the parity of its inputs, or the inverse of that.
    std::uint32_t taps = 0;
    std::uint32_t inversions = 0;
    for (const std::size_t input : logic.cells[0].inputs) taps |= 1U << input;
    for (std::uint32_t n = 0; n < width; ++n)
      inversions |= (logic.cells[n].function(0) ? 1U : 0U) << n;
    std::uint32_t period = 0;
    for (std::uint32_t state = 0; period == 0 || state != 0; ++period)
      state = ((state << 1 | __builtin_parity(state & taps)) ^ inversions) % (1U << width);
    EXPECT_EQ(period, (1U << width) - 1);
  }
}

}  // namespace
}  // namespace fabfault
