#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <map>
#include <set>

#include "bist/families/xc4000e/interconnect/harness.h"
#include "bist/families/xc4000e/interconnect/scheme.h"
#include "bist/schemes.h"
#include "fabric/catalog.h"
#include "fabric/families/xc4000e/parts.h"
#include "fabric/names.h"
#include "faults/device_faults.h"
#include "faults/universe.h"
#include "sim/engines.h"
#include "sim/test_check.h"
#include "tests/errors.h"

namespace fabfault::interconnect {
namespace {

using xc4000e::Line;

void expect_the_constraints_of_the_thesis(const TilePlan& plan) {
  std::vector<Reading> readings(plan.pins.begin(), plan.pins.end());
  readings.push_back(plan.column_select);
  for (const BufferPlan& buffer : plan.buffers) {
    if (buffer.over_track) readings.push_back({buffer.track, Feed::Output});
  }
  std::set<std::string> taken;
  int through_matrix = 0;
  for (const Reading& reading : readings) {
    // Constraint 2: one pin per track, and never HSi with VSi or HDj with VDj.
    const bool passes_matrix = reading.track.line <= Line::Double;
    EXPECT_TRUE(taken.insert(reading.track.name().substr(passes_matrix ? 1 : 0)).second)
        << reading.track.name();
    through_matrix += reading.feed == Feed::Matrix ? 1 : 0;
  }
  EXPECT_LE(through_matrix, 8);  // Rule 1.
  EXPECT_NE(plan.buffers[0].carries_parity(), plan.buffers[1].carries_parity());
}

TEST(Interconnect, SeventeenPlansObeyTheThesis) {
  for (const std::uint64_t seed : {1, 2, 3}) {
    const std::vector<TilePlan> plans = plan_tiles(seed);
    EXPECT_EQ(plans.size(), 17U);
    for (const TilePlan& plan : plans) expect_the_constraints_of_the_thesis(plan);
  }
}

TEST(Interconnect, TheSeedAloneDecidesTheTcs) {
  const Device device = xc4000e::make_array("small", 4);
  const std::vector<fabfault::Test> tests = generate_tests(device, "interconnect");
  EXPECT_TRUE(tests == generate_tests(device, "Interconnect"));
  EXPECT_FALSE(tests == generate_tests(device, "interconnect", {2}));
  EXPECT_THAT(refusal_of([&] { generate_tests(device, "interconect"); }),
              testing::HasSubstr("did you mean 'interconnect'"));
}

void expect_legal_and_passing(const Device& device, const std::vector<fabfault::Test>& tests) {
  ASSERT_EQ(tests.size(), 34U);
  for (const fabfault::Test& test : tests) {
    const auto problem = check_test(device, test);
    EXPECT_FALSE(problem) << device.name() << ' ' << test.name << ": " << problem->cause;
  }
  // No pin that matters is left undriven, so the TCs pass even if such a pin reads X.
  EXPECT_NO_THROW(check_fault_free(device, tests, {.undriven = Logic::X})) << device.name();
}

TEST(Interconnect, EveryTcOfEveryPartIsLegalAndPasses) {
  const std::vector<TilePlan> plans = plan_tiles(1);
  for (const std::string& name : xc4000e::part_names()) {
    const Device device = make_device(name);
    expect_legal_and_passing(device, lay_out(device, plans));
  }
}

TEST(Interconnect, OtherSeedsLayOutToo) {
  const Device device = xc4000e::make_array("small", 6);
  for (std::uint64_t seed = 2; seed <= 7; ++seed)
    expect_legal_and_passing(device, generate(device, seed));
}

// The pattern generator on its own, watched in one step of each vector.
std::map<std::string, std::string> applied_vectors(bool set_mode, std::size_t step) {
  const Device device = xc4000e::make_array("small", 2);
  fabfault::Test test;
  NetlistBuilder logic = begin_harness(test, "generator");
  const Generator generator =
      add_generator(logic, {.columns = 2, .data_wires = 8, .set_mode = set_mode});
  finish_harness(test, logic, {generator.holding}, generator.done, generator.cycles);
  test.observed.clear();
  for (std::size_t net = 0; net < test.bench.nets().size(); ++net)
    test.observed.push_back({NetId(net)});
  const LogicTable responses = make_strict_engine(device, {})->run_fault_free(test);
  std::map<std::string, std::string> waves;
  for (std::size_t net = 0; net < responses.columns; ++net) {
    for (auto cycle = static_cast<std::uint32_t>(step); cycle + 1 < test.cycles; cycle += 4) {
      waves[test.bench.net_names[net]] += to_char(responses.row(cycle + 1)[net]);
    }
  }
  return waves;
}

TEST(Interconnect, TheHarnessAppliesTheThreeTestsOfTable43) {
  auto waves = applied_vectors(false, 2);
  ASSERT_EQ(waves["d"].size(), 256U + 8 + 16);
  std::set<std::string> test1;
  for (std::size_t vector = 0; vector < 256; ++vector) {
    std::string bits;
    for (int wire = 0; wire < 8; ++wire) bits += waves["data" + std::to_string(wire)][vector];
    EXPECT_EQ(waves["parity"][vector] == '1', std::count(bits.begin(), bits.end(), '1') % 2 == 1);
    test1.insert(bits);
  }
  EXPECT_EQ(test1.size(), 256U);
  // Test 2, then the two parts of Test 3.
  EXPECT_EQ(waves["data0"].substr(256), "000000001111111110000000");
  EXPECT_EQ(waves["data5"].substr(256), "000000001111111100000100");
  EXPECT_EQ(waves["parity"].substr(256), "000000000000000011111111");
  for (std::size_t first = 0; first < 280; first += 8) {
    EXPECT_EQ(waves["d"].substr(first, 8), "00001111");
    EXPECT_EQ(waves["ec"].substr(first, 8), "00110011");
    EXPECT_EQ(waves["sr"].substr(first, 8), "01010101");
    EXPECT_EQ(waves["q_tpg"].substr(first, 8), "00000010");
  }
  EXPECT_EQ(applied_vectors(true, 2)["q_tpg"].substr(0, 8), "11011111");  // Table 4.4.
}

TEST(Interconnect, EachVectorIsHeldThenReadWithNoColumnThenColumnByColumn) {
  const std::array<std::string, 4> selects = {"11", "11", "01", "10"};
  for (std::size_t step = 0; step < selects.size(); ++step) {
    auto waves = applied_vectors(false, step);
    EXPECT_EQ(waves["select_n1"], std::string(280, selects[step][0]));
    EXPECT_EQ(waves["select_n2"], std::string(280, selects[step][1]));
  }
}

TEST(Interconnect, ABufferStuckEnabledFailsInTheStepWithNoColumn) {
  const Device device = xc4000e::make_array("small", 4);
  const std::vector<fabfault::Test> tests = generate(device, 1);
  FaultList faults;
  for (const char* name : {"sa0:R2C3/CTB1", "sa0:R2C3/CTB2"}) faults.add(parse_fault(device, name));
  // In the first TC every Q starts at 0, and the wrong parity makes each checker give 0. So either
  // buffer pulls its bus down in cycle 2, and `fail` shows it one cycle later.
  const Verdict at_once{Status::Detected, Reason::None, 0, 3};
  EXPECT_THAT(run_campaign(device, tests, faults, {}), testing::ElementsAre(at_once, at_once));
}

TEST(Interconnect, CoversTheInteriorOfTheXc4020e) {
  const Device device = make_device("xc4020e");
  KindSet kinds;
  for (const FaultKind kind : {FaultKind::Sa0, FaultKind::Sa1, FaultKind::StuckOff})
    kinds.set(static_cast<std::size_t>(kind));
  const FaultList faults = fault_universe(device, kinds);
  const std::vector<Verdict> verdicts = run_campaign(device, generate(device, 1), faults, {});

  std::map<bool, std::pair<double, double>> by_switch;  // Detected and total.
  std::set<std::string> escapes_of_one_tile;
  for (std::size_t i = 0; i < faults.size(); ++i) {
    const Tile& tile = device[fault_tile(device, faults[i])];
    if (tile.periphery || DeviceFaults(device).class_name(faults[i]).starts_with("carry")) continue;
    const bool detected = verdicts[i].status == Status::Detected;
    auto& [found, total] = by_switch[faults[i].front().is<StuckOffSwitch>()];
    found += detected ? 1 : 0;
    total += 1;
    if (!detected && tile.name == "R5C9") escapes_of_one_tile.insert(fault_name(device, faults[i]));
  }
  EXPECT_GE(by_switch[true].first / by_switch[true].second, 0.90);
  EXPECT_GE(by_switch[false].first / by_switch[false].second, 0.98);

  // Only the switches that the scheme never turns on: 8 mux inputs and 2 passes from the MUX-buses,
  // and the 10 buffers onto long lines.
  EXPECT_EQ(escapes_of_one_tile.size(), 20U);
  for (const std::string& name : escapes_of_one_tile) {
    EXPECT_THAT(name, testing::ContainsRegex("^stuck-off:.*(/HL[16]~|~.*/[HV]L[1-6]$)"));
  }
}

}  // namespace
}  // namespace fabfault::interconnect
