#include <gmock/gmock.h>

#include "bist/families/virtex/local/colouring.h"
#include "bist/families/virtex/local/generator.h"
#include "bist/schemes.h"
#include "sim/test_check.h"
#include "sim/test_folder.h"
#include "tests/bist/scheme_runs.h"
#include "tests/files.h"
#include "tests/shared_data.h"
#include "tests/sim/test_bench.h"

namespace fabfault {
namespace {

std::vector<Test> legal_tests(const Device& device, const char* scheme,
                              const SchemeOptions& options = {}) {
  std::vector<Test> tests = generate_tests(device, scheme, options);
  for (const Test& test : tests)
    EXPECT_EQ(check_test(device, test).value_or(TestProblem()).cause, "") << test.name;
  return tests;
}

// Only the eight inputs that read the tri-state bus may escape.
void expect_matrices_covered(const Device& device, std::span<const Test> tests) {
  const DeviceFaults space(device);
  const FaultList all = fault_universe(device, kinds_of({FaultKind::StuckOff}));
  FaultList faults;
  for (std::size_t n = 0; n < all.size(); ++n) {
    if (space.class_name(all[n]).ends_with("put-matrix")) faults.add(all[n]);
  }
  const std::size_t tiles = std::size_t{1} * virtex::clb_rows(device) * virtex::clb_columns(device);
  ASSERT_EQ(faults.size(), tiles * (620 + 96));
  const std::vector<Verdict> verdicts = run_campaign(device, tests, faults, {});
  std::size_t escapes = 0;
  for (std::size_t n = 0; n < faults.size(); ++n) {
    if (verdicts[n].status == Status::Detected) continue;
    ++escapes;
    ASSERT_THAT(space.name_of(faults[n]), testing::HasSubstr("/TBUS_"));
  }
  EXPECT_EQ(escapes, tiles * 8);
}

TEST(Local, PlaysTheVectorsOfTables31And32) {
  std::string enables;
  std::string resets;
  std::vector<int> data;
  for (const local::TestVector& vector : local::test_vectors()) {
    enables += vector.enable ? '1' : '0';
    resets += vector.reset ? '1' : '0';
    data.push_back(vector.data);
  }
  EXPECT_EQ(enables, "00110011" + std::string(128, '1') + "01010101010101");
  EXPECT_EQ(resets, "01010101" + std::string(128, '0') + "10101010101010");
  EXPECT_THAT(std::span(data).first(11),
              testing::ElementsAre(0, 0, 0, 0, 127, 127, 127, 127, 0, 1, 2));
  EXPECT_THAT(std::span(data).last(15),
              testing::ElementsAre(127, 1, 1, 2, 2, 4, 4, 8, 8, 16, 16, 32, 32, 64, 64));
}

TEST(Local, TwentySixColoursTakeEverySwitchWhateverTheSeed) {
  const local::TileGraph graph(small_virtex());
  for (std::uint64_t seed = 1; seed <= 5; ++seed) {
    const std::vector<local::Colour> colours = local::colour_tile(graph, seed);
    EXPECT_EQ(colours.size(), 26);
    EXPECT_THAT(local::untested_hops(graph, colours), testing::IsEmpty());
  }
}

// The halves have five columns, so the last select has only one.
TEST(Local, FindsTheCutsInBothMatricesOfEveryTile) {
  const Device device = virtex::make_array("array", 8, 10);
  const std::vector<fabfault::Test> tests = legal_tests(device, "local");
  ASSERT_EQ(tests.size(), 52);
  EXPECT_EQ(tests[0].cycles, 150 * (3 + 2) + 1);  // Equation 3.3, and a cycle for the verdict.
  expect_matrices_covered(device, tests);
}

TEST(Local, DoesSoOnTheRealPattern) {
  const auto file = shared_data("prjcombine/virtex.txt");
  SKIP_WITHOUT(file);
  const Device device = read_device("xc2s15", read_text_file(file));
  const std::vector<fabfault::Test> tests = legal_tests(device, "local");
  EXPECT_EQ(tests.size(), 52);
  expect_matrices_covered(device, tests);
  const std::vector<fabfault::Test> marches = legal_tests(device, "ram");
  check_fault_free(device, std::span(marches).first(3), {});
}

TEST(Local, TwoBistsHalveTheSelects) {
  const Device device = virtex::make_array("array", 4, 38);
  const std::vector<fabfault::Test> tests =
      legal_tests(device, "local", {.recorder = Recorder::AllResponses});
  EXPECT_EQ(tests[0].cycles, 150 * (5 + 2) + 1);
  EXPECT_EQ(generate_tests(device, "local", {.recorder = Recorder::Tiles})[0].cycles,
            150 * (10 + 2) + 1);
  expect_matrices_covered(device, tests);
}

// Its register starts at 0, which it puts on a bus that should be idle and high.
TEST(Local, ABufferThatIsAlwaysOnShowsWhileNoColumnIsSelected) {
  const auto verdicts = verdicts_at(small_virtex(), generate_tests(small_virtex(), "local"),
                                    "sa0:R2C2/IMUX_TBUF_T_0", kRoutingKinds);
  EXPECT_EQ(verdicts.begin()->second, (Verdict{Status::Detected, Reason::None, 0, 2}));
}

TEST(Local, TakesTheHarnessOptionsAndSurvivesAFolder) {
  const std::vector<fabfault::Test> guarded =
      legal_tests(small_virtex(), "local", {.harness_tmr = true, .harness_tap = true});
  check_fault_free(small_virtex(), std::span(guarded).first(3), {});
  std::vector<fabfault::Test> tests = legal_tests(small_virtex(), "ram");
  tests.push_back(generate_tests(small_virtex(), "local").back());
  const ScratchFolder folder;
  OutputFolder out(folder.path());
  write_test_folder(small_virtex(), tests, out);
  const std::vector<fabfault::Test> read = read_test_folder(small_virtex(), folder.path()).tests;
  for (std::size_t n = 0; n < tests.size(); ++n)
    EXPECT_TRUE(read.at(n).configuration == tests[n].configuration);
  EXPECT_EQ(hash_tests(small_virtex(), read), hash_tests(small_virtex(), tests));
}

TEST(Local, TheReferenceAgrees) {
  const std::vector<fabfault::Test> tests = generate_tests(small_virtex(), "local");
  const FaultList all = fault_universe(small_virtex());
  FaultList faults;
  for (std::size_t n = 0; n < all.size(); n += 23) {
    if (small_virtex()[fault_tile(small_virtex(), all[n])].name == "R2C3") faults.add(all[n]);
  }
  const auto some = std::span(tests).first(3);
  EXPECT_EQ(run_campaign(small_virtex(), some, faults, {}),
            run_campaign(small_virtex(), some, faults, {.engine = "systemc"}));
}

// March C- finds every such fault. The cells whose numbers begin with 25 lie at both ends of words.
TEST(BlockRam, TheMarchFindsEveryDefectOfTheCells) {
  const std::vector<fabfault::Test> tests = legal_tests(small_virtex(), "ram");
  const auto verdicts = verdicts_at(small_virtex(), std::span(tests).first(3), "R4C1/BRAM.MEM:25");
  const std::vector<std::string> left = escapes_of(verdicts);
  EXPECT_EQ(verdicts.size(), 111 * 12);
  FaultList faults;
  for (const std::string& name : left) faults.add(parse_fault(small_virtex(), name));
  for (const char* bit : {"A0:at-0", "A3:at-1", "A11:at-0"})
    faults.add(parse_fault(small_virtex(), std::string("ram-decoder:R4C1/BRAM.MEM:") + bit));
  for (const Verdict& verdict :
       run_campaign(small_virtex(), std::span(tests).subspan(3, 1), faults, {}))
    EXPECT_EQ(verdict.status, Status::Detected);
}

TEST(Interconnect, RunsOnTheRealRingAndFindsWhatItDoesOnOurs) {
  const auto file = shared_data("prjcombine/xc4000e.txt");
  SKIP_WITHOUT(file);
  const Device device = read_device("xc4003e", read_text_file(file));
  const auto cuts_in = [](const Device& part) {
    std::vector<std::string> names = escapes_of(verdicts_at(
        part, legal_tests(part, "interconnect"), "~R4C4/", kinds_of({FaultKind::StuckOff})));
    std::erase_if(names,
                  [](const std::string& name) { return name.find("TIE") != std::string::npos; });
    return names;
  };
  EXPECT_EQ(cuts_in(device), cuts_in(smallest_device()));
  for (const std::string& scheme : scheme_names(device)) {
    if (scheme != "complete") check_fault_free(device, legal_tests(device, scheme.c_str()), {});
  }
}

}  // namespace
}  // namespace fabfault
