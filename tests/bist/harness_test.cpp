// The triplicated harness, and the test access port.
#include <gmock/gmock.h>

#include "bist/schemes.h"
#include "sim/engines.h"
#include "support/files/temporary_folder.h"
#include "support/text/text_file.h"
#include "tests/bist/scheme_runs.h"
#include "tests/cli/program.h"
#include "tests/files.h"
#include "tests/sim/engine_runs.h"
#include "tests/sim/test_bench.h"

namespace fabfault {
namespace {

TEST(Harness, NeitherTriplicationNorThePortChangesWhatIsDetected) {
  const Device& device = small_array(2);
  const auto verdicts_with = [&](const SchemeOptions& options) {
    return verdicts_at(device, generate_tests(device, "logic", options), "R1C1", kDeviceKinds);
  };
  const auto plain = verdicts_with({});
  EXPECT_EQ(verdicts_with({.harness_tmr = true}), plain);
  EXPECT_EQ(escapes_of(verdicts_with({.harness_tap = true})), escapes_of(plain));
}

// TDO while these are applied to TMS and TDI, and then whether the controller has finished.
std::pair<std::string, bool> scan(const std::string& tms, std::string tdi) {
  const Device& device = small_array(2);
  fabfault::Test test = generate_tests(device, "global", {.harness_tap = true}).front();
  test.vectors.values.clear();
  tdi.resize(tms.size(), '0');
  for (std::size_t cycle = 0; cycle < tms.size(); ++cycle) {
    for (const char value : {tms[cycle], tdi[cycle]})
      test.vectors.values.push_back(static_cast<Logic>(value - '0'));
  }
  test.observed.clear();
  for (const char* name : {"tdo", "bist_done"}) {
    const auto& nets = test.bench.net_names;
    test.observed.push_back({NetId(std::find(nets.begin(), nets.end(), name) - nets.begin())});
  }
  const Waves waves = to_waves(make_strict_engine(device, {})->run_fault_free(test));
  return {waves[0].substr(0, tms.size()), waves[1].back() == '1'};
}

TEST(TestAccessPort, StartsInBypassWhichCapturesZeroAndDelaysByOne) {
  EXPECT_EQ(scan("010000001"
                 "10",
                 "000011010")
                .first.substr(4, 5),
            "01101");
}

TEST(TestAccessPort, TheInstructionRegisterCapturesZeroOneAndHoldsWhilePaused) {
  // One bit is shifted, then come Exit1, Pause twice and Exit2, and then three more.
  const std::string tdo = scan(
                              "01100"
                              "1"
                              "0010"
                              "001"
                              "10",
                              "00000"
                              "1")
                              .first;
  EXPECT_EQ(tdo[5], '1');
  EXPECT_EQ(tdo.substr(10, 3), "001");
}

TEST(TestAccessPort, OnlyUser1InRunTestIdleStartsTheController) {
  EXPECT_TRUE(scan("01100"
                   "001"
                   "10",
                   "00000"
                   "010")
                  .second);
  EXPECT_FALSE(scan("01100"
                    "001"
                    "10",
                    "00000"
                    "110")
                   .second);
  EXPECT_FALSE(scan("01100"
                    "001"
                    "10"
                    "0000"
                    "1",
                    "00000"
                    "010")
                   .second);
  // Five ones lead to Test-Logic-Reset, which forgets the instruction.
  EXPECT_FALSE(scan("01100"
                    "001"
                    "11111"
                    "0",
                    "00000"
                    "010")
                   .second);
}

TEST(Export, GradingAHarnessShowsThatTriplicationMasksEveryRegister) {
  const TemporaryFolder folder;
  const auto register_row = [&](const Words& options) {
    const std::string out = (folder.path() / std::to_string(options.size())).string();
    succeed(Words{"export", "--device", "xc4003e", "--scheme", "iob", "--tc", "iob-01", "--format",
                  "harness", "--out", out} +
            options);
    const std::string text =
        succeed({"grade", out + "/iob-01.blif", "--vectors", out + "/iob-01.csv"});
    return text.substr(text.find("\nregister "), 80);
  };
  EXPECT_THAT(register_row({}), testing::ContainsRegex("^\nregister +[0-9]+ +[1-9][0-9]+ "));
  EXPECT_THAT(register_row({"--harness-tmr"}),
              testing::ContainsRegex("^\nregister +[0-9]+ +0 +0 "));
}

TEST(Export, APictureHasTheSitesWiresAndConnectionsInUse) {
  const TemporaryFolder folder;
  const std::string out = (folder.path() / "pictures").string();
  succeed({"export", "--device", "xc4003e", "--tests", example_folder(), "--format", "svg", "--out",
           out});
  const std::string svg = read_text_file(out + "/xor.svg").text;
  EXPECT_THAT(svg, testing::HasSubstr("<title>R1C1: CLB, TBUF1</title>"));
  EXPECT_THAT(svg, testing::HasSubstr("<title>a drives R1C0/HL2</title>"));
  EXPECT_THAT(svg, testing::HasSubstr("<path id=\"long\" d=\"M"));
  const Result refused =
      program({"export", example_folder() / "../designs/toggle.bench", "--vectors",
               example_folder() / "../designs/toggle.txt", "--format", "svg", "--out", out + "2"});
  EXPECT_EQ(refused.status, 2);
}

}  // namespace
}  // namespace fabfault
