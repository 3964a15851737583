// What every scheme must do, and what each is for.
#include "bist/schemes.h"

#include <gmock/gmock.h>

#include <fstream>

#include "bist/families/xc4000e/logic/scheme.h"
#include "bist/march.h"
#include "fabric/catalog.h"
#include "fabric/families/xc4000e/grid.h"
#include "fabric/names.h"
#include "sim/cross_check.h"
#include "sim/test_check.h"
#include "support/error.h"
#include "support/text/text.h"
#include "tests/bist/scheme_runs.h"
#include "tests/shared_data.h"
#include "tests/sim/test_bench.h"

namespace fabfault {
namespace {

using testing::Contains;
using testing::IsEmpty;
using testing::Not;

class EveryScheme : public testing::TestWithParam<std::string> {};

// complete_test.cpp has the one without.
std::vector<std::string> schemes_with_a_harness() {
  std::vector<std::string> names = scheme_names(small_array(2));
  std::erase(names, "complete");
  return names;
}

INSTANTIATE_TEST_SUITE_P(Schemes, EveryScheme, testing::ValuesIn(schemes_with_a_harness()),
                         [](const auto& instance) {
                           std::string name = instance.param;
                           std::erase(name, '-');
                           return name;
                         });

// No pin that matters is left undriven, so the TCs pass even if such a pin reads X.
TEST_P(EveryScheme, IsLegalAndPassesOnHalvesOfOddAndEvenHeight) {
  for (const char* part : {"xc4003e", "xc4006e"}) {
    const Device device = make_device(part);
    const bool extras = device.rows() < 15;
    const std::vector<fabfault::Test> tests =
        generate_tests(device, GetParam(), {extras ? 2U : 1U, extras, extras});
    for (const fabfault::Test& test : tests) {
      const auto problem = check_test(device, test);
      EXPECT_FALSE(problem) << part << ' ' << test.name << ": " << problem->cause;
    }
    EXPECT_NO_THROW(check_fault_free(device, tests, {.undriven = Logic::X})) << part;
  }
}

// `global` and `comparison` use no site, and so have no tiles under test to stay out of.
TEST_P(EveryScheme, HasInnerTapsOnlyIfItUsesNoSite) {
  const Device& device = small_array(4);
  for (const fabfault::Test& test : generate_tests(device, GetParam())) {
    if (test.configuration.sites.empty()) continue;
    EXPECT_EQ(count_inner_taps(device, test), 0U) << test.name;
  }
}

TEST_P(EveryScheme, GetsTheSameVerdictsFromTheReference) {
  const Device& device = small_array(2);
  const std::vector<fabfault::Test> tests = generate_tests(device, GetParam());
  const FaultList faults = fault_universe(device);
  const std::vector<Verdict> verdicts = run_campaign(device, tests, faults, {});
  const std::vector<std::string> names(tests.size());
  const CrossCheck check = cross_check(
      DeviceFaults(device), names, faults, verdicts, "packed", 40, 1, [&](const FaultList& drawn) {
        return run_campaign(device, tests, drawn, {.engine = "systemc"});
      });
  EXPECT_THAT(check.mismatches, IsEmpty());
}

TEST(LogicScheme, DetectsEveryFaultOfTheClbsTheirCarryLogicAndTheirRam) {
  const Device& device = small_array(6);
  const auto verdicts = verdicts_at(device, generate_tests(device, "logic"), "/CL");
  EXPECT_EQ(verdicts.size(), 36U * (2 * 181 + 384));
  EXPECT_THAT(escapes_of(verdicts), IsEmpty());
}

TEST(LogicScheme, ThePrintedTcsAreEightAHalfAndNeverLetAFlipFlopIgnoreItsEnable) {
  const Device& device = small_array(4);
  const std::vector<fabfault::Test> tests = generate_tests(device, "logic-printed");
  EXPECT_EQ(tests.size(), 16U);
  EXPECT_THAT(escapes_of(verdicts_at(device, tests, "R2C2/CLB")),
              Contains("cell-sa1:R2C2/CLB.FFX_USE_EC:0"));
}

TEST(LogicScheme, TurnsOnBothWaysIntoACarryInput) {
  const Device& device = small_array(6);
  const auto verdicts = verdicts_at(device, generate_tests(device, "logic"), "R2C3/CIN",
                                    kinds_of({FaultKind::StuckOff}));
  EXPECT_EQ(verdicts.size(), 4U);
  EXPECT_THAT(escapes_of(verdicts), IsEmpty());
}

std::map<std::string, Verdict> march_verdicts(std::string_view march) {
  logic::ClbPlan plan{.outputs = {"X", "Y"}, .march = std::string(march)};
  const Device& device = small_array(2);
  change_settings(*device[parse_site(device, "R1C1/CLB")].kind,
                  "RAM_F RAM_G RAM_EDGE H1=C1 DIN=C2 SR=C3 EC=C4", plan.settings);
  return verdicts_at(device, logic::lay_out(device, {&plan, 1}), "R1C2/CLB.F:");
}

// The classes are those of van de Goor, Testing Semiconductor Memories.
TEST(March, ZeroOneFindsStuckCellsAndMissesEveryDecoderFault) {
  const auto verdicts = march_verdicts("uw0 ur0 uw1 ur1");
  EXPECT_THAT(escapes_of(verdicts, "ram-stuck"), IsEmpty());
  EXPECT_EQ(escapes_of(verdicts, "ram-decoder").size(), 8U);
}

TEST(March, MatsPlusAddsDecoderFaultsAndMissesEveryCellThatCannotFall) {
  const auto verdicts = march_verdicts("uw0 ur0w1 dr1w0");
  for (const char* kind : {"ram-stuck", "ram-decoder"})
    EXPECT_THAT(escapes_of(verdicts, kind), IsEmpty());
  EXPECT_THAT(escapes_of(verdicts, "ram-transition"),
              testing::AllOf(testing::SizeIs(16), testing::Each(testing::EndsWith("fall"))));
}

TEST(March, MatsPlusPlusAddsTransitionsAndMissesSomeCouplings) {
  const auto verdicts = march_verdicts(logic::kMatsPlusPlus);
  for (const char* kind : {"ram-stuck", "ram-decoder", "ram-transition"})
    EXPECT_THAT(escapes_of(verdicts, kind), IsEmpty());
  // Cells fall only on the way down, when the one above is 0 already and is never read again.
  const std::vector<std::string> missed = escapes_of(verdicts, "ram-coupling");
  EXPECT_THAT(missed, Contains("ram-coupling:R1C2/CLB.F:5:fall~6:to-0"));
  EXPECT_THAT(missed, Not(Contains("ram-coupling:R1C2/CLB.F:5:fall~4:to-0")));
}

TEST(March, SMarchFindsAllFourClassesAndMissesWhatACellHeldAtFirst) {
  const auto verdicts = march_verdicts(logic::kSMarch);
  EXPECT_THAT(escapes_of(verdicts, "ram-"), IsEmpty());
  EXPECT_EQ(escapes_of(verdicts, "cell-sa1").size(), 16U);
}

TEST(March, ATestThatExpectsTheWrongValueIsRefused) {
  for (const char* text : {"ur0", "uw0 ur1", "w0", "uw2", "uw0x"})
    EXPECT_THROW(logic::parse_march(text), InternalError) << text;
}

// An undriven pad reads 0, so a pull-down cannot be told from none.
TEST(IobScheme, MissesOnlyWhatHasToDoWithThePullDown) {
  const Device& device = small_array(2);
  const std::vector<fabfault::Test> tests = generate_tests(device, "iob");
  for (const std::string site : {"R0C1/IOB1", "R2C3/IOB2"}) {
    EXPECT_THAT(
        escapes_of(verdicts_at(device, tests, site + ".")),
        testing::IsSubsetOf({"cell-sa0:" + site + ".PULL:1", "cell-sa1:" + site + ".PULL:0"}));
  }
}

TEST(IobScheme, TouchesOnlyPadsInTheTilesUnderTest) {
  const Device& device = small_array(4);
  for (const fabfault::Test& test : generate_tests(device, "iob")) {
    for (const std::vector<Connection>& connections : {test.drives, test.reads}) {
      for (const auto& [net, segment] : connections) {
        const std::string name = segment_name(device, segment);
        EXPECT_EQ(device[device[segment].tile].periphery, name.ends_with("_PAD")) << name;
      }
    }
  }
}

// IOB1 drives track 1, which must now cross a tile's border or a switch matrix to be read.
TEST(IobScheme, SeesABreakBetweenAnIobAndTheHarness) {
  const Device& device = small_array(4);
  FaultList faults;
  for (const char* name : {"open:R0C2/VS1@R1C2", "open:R2C0/HS1@R2C1",
                           "stuck-off:R4C2/VS1~R5C2/VS1", "stuck-off:R2C4/HS1~R2C5/HS1"})
    faults.add(parse_fault(device, name));
  for (const Verdict& verdict : run_campaign(device, generate_tests(device, "iob"), faults, {}))
    EXPECT_EQ(verdict.status, Status::Detected);
}

TEST(GlobalScheme, ParityFindsTheShortsBetweenGroupsThatComparisonMisses) {
  const Device& device = small_array(6);
  const auto matrix_escapes = [&](const char* scheme) {
    const std::vector<fabfault::Test> tests = generate_tests(device, scheme);
    EXPECT_EQ(tests.size(), 8U);
    const FaultList faults = fault_universe(device, kRoutingKinds);
    const std::vector<Verdict> verdicts = run_campaign(device, tests, faults, {});
    std::map<std::string_view, int> counts;
    for (std::size_t n = 0; n < faults.size(); ++n) {
      const std::string_view resource = DeviceFaults(device).class_name(faults[n]);
      const bool counts_here = resource == "matrix" || resource == "single" || resource == "double";
      if (counts_here && DeviceFaults(device).tile_of(faults[n][0]) == "R2C3" &&
          verdicts[n].status != Status::Detected)
        ++counts[kind_name(faults[n])];
    }
    return counts;
  };
  using Counts = std::map<std::string_view, int>;
  const Counts with_parity = matrix_escapes("global");
  EXPECT_FALSE(with_parity.contains("stuck-on-and") || with_parity.contains("stuck-on-or") ||
               with_parity.contains("stuck-off") || with_parity.contains("sa0") ||
               with_parity.contains("sa1") || with_parity.contains("open"));
  Counts with_comparison = matrix_escapes("comparison");
  EXPECT_GE(with_comparison["stuck-on-and"], 48);
  EXPECT_GE(with_comparison["stuck-on-or"], 48);
}

TEST(MergedScheme, KeepsSeventeenTcsAHalfAndFindsEveryRamFault) {
  const Device& device = small_array(4);
  const std::vector<fabfault::Test> tests = generate_tests(device, "merged");
  EXPECT_EQ(tests.size(), 34U);
  EXPECT_THAT(escapes_of(verdicts_at(device, tests, "R2C2/CLB"), "ram-"), IsEmpty());
}

TEST(AsPublished, TurnsOnEveryPrintedSwitch) {
  const auto path = shared_data("xc4000e/xu-17-tcs.csv");
  SKIP_WITHOUT(path);
  const Device device = make_device("xc4003e");
  const xc4000e::Grid grid(device);
  const std::vector<fabfault::Test> tests = generate_tests(device, "as-published");
  std::ifstream file(path);
  std::string line;
  std::size_t selections = 0;
  for (std::getline(file, line); std::getline(file, line); ++selections) {
    const std::vector<std::string_view> cells = split(line, ',');
    const Configuration& configuration =
        tests.at(std::stoul(std::string(cells[0])) - 1).configuration;
    const auto is_printed = [&](SwitchId id) {
      const std::array names = {device.local_name(device[device[id].from].name),
                                device.local_name(device[device[id].to].name)};
      return configuration.switches.contains(id) && (names[0] == cells[2] || names[1] == cells[2]);
    };
    const std::span<const SwitchId> at_pin =
        device.switches_at(device.wire_of(grid.segment(3, 4, cells[1])));
    EXPECT_TRUE(std::any_of(at_pin.begin(), at_pin.end(), is_printed)) << line;
  }
  EXPECT_EQ(selections, 270U);
}

}  // namespace
}  // namespace fabfault
