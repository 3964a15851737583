// The commands run, generate and devices.
#include <sys/resource.h>
#include <unistd.h>
#include <nlohmann/json.hpp>

#include "sim/campaign.h"
#include "support/bytes/sha256.h"
#include "tests/cli/program.h"
#include "tests/files.h"

namespace fabfault {
namespace {

using ::testing::AllOf;
using ::testing::ContainsRegex;
using ::testing::ElementsAre;
using ::testing::EndsWith;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::Not;

Words run(const Words& options) {
  return Words{"run", "--device", "XC4003E"} + options;
}

Words run_example(const Words& options) {
  return run({"--tests", example_folder(), "--faults", example_folder() / "faults.txt"}) + options;
}

nlohmann::json summary(const ScratchFolder& folder) {
  return nlohmann::json::parse(folder.read("summary.json"));
}

TEST(Program, GivesTheHandWorkedVerdictsOfTheExampleOnEveryEngine) {
  for (const std::string& engine : engine_names()) {
    const ScratchFolder out;
    EXPECT_THAT(succeed(run_example({"--engine", engine, "--out", out.path()})),
                EndsWith("80.00% = 4 / 5 = detected / (total - untestable)\n"));
    // The self-test applies its 1 in cycle 2, and shows `fail` a cycle later.
    EXPECT_EQ(out.read("faults.csv"),
              "fault,kind,class,tile,status,reason,tc,cycle\n"
              "sa0:R1C0/HL2,sa0,long,R1C0,detected,,xor,3\n"
              "sa1:R1C0/HL2,sa1,long,R1C0,detected,,xor,1\n"
              "sa0:R0C1/VL1,sa0,long,R0C1,detected,,xor,2\n"
              "stuck-off:R1C1/HL3~R1C1/F4,stuck-off,pin-mux,R1C1,detected,,inverter,3\n"
              "sa0:R5C5/HS1,sa0,single,R5C5,undetected,unused,,\n");
  }
}

TEST(Program, WritesEveryFieldOfTheSummary) {
  const ScratchFolder out;
  succeed(run_example({"--out", out.path(), "--cross-check", "9", "--threads", "3"}));
  const nlohmann::json found = summary(out);
  const nlohmann::json expected = nlohmann::json::parse(R"({
    "format": 1, "device": "xc4003e", "design": null, "scheme": null, "harness": true,
    "engine": "packed", "threads": 3, "shard": null, "configurations": 2, "cycles": 7,
    "faults": {"total": 5, "detected": 4, "possibly_detected": 0, "undetected": 1, "untestable": 0},
    "by_reason": {"loop": 0, "unknown": 0, "unused": 1, "not_activated": 0, "not_observed": 0,
                  "redundant": 0},
    "by_tc": [{"name": "xor", "cycles": 4, "newly_detected": 3},
              {"name": "inverter", "cycles": 3, "newly_detected": 1}],
    "fault_coverage": 80.0, "test_coverage": 80.0, "population": null, "interval": null,
    "cross_check": {"faults": 5, "mismatches": 0}})");
  for (const auto& field : expected.items()) {
    EXPECT_EQ(found.at(field.key()).dump(), field.value().dump()) << field.key();
  }
  EXPECT_EQ(found.at("by_kind").at("sa0").at("total"), 3);
  EXPECT_EQ(found.at("by_class").at("long").at("detected"), 3);
  EXPECT_EQ(found.at("interior").at("sa0").at("total"), 1);
  EXPECT_EQ(found.at("simd"), simd_targets().front());
  EXPECT_EQ(found.at("options").at("seed"), 1);
  EXPECT_EQ(found.at("hashes").at("faults_csv"), sha256(out.read("faults.csv")));
  EXPECT_EQ(found.at("hashes").at("inputs").size(), 5);
  EXPECT_TRUE(found.contains("version") && found.at("seconds").contains("simulate"));
}

TEST(Program, ReportsASampleOfSetsWithItsPopulation) {
  const ScratchFolder out;
  // Nine of the ten pairs are valid, and each has a part that the tests detect.
  EXPECT_THAT(succeed(run_example({"--sample", "9", "--multiple", "2", "--seed", "7",
                                   "--confidence", "90", "--out", out.path()})),
              AllOf(HasSubstr("9 of 10 sets of 2 faults, seed 7"),
                    HasSubstr("71.68% to 100.00% at 90% confidence")));
  EXPECT_EQ(summary(out).at("population"), "10");
  EXPECT_EQ(summary(out).at("interval").at("confidence"), 90);
}

TEST(Program, GeneratedTestsReadBackToTheSameResult) {
  const ScratchFolder tests;
  const ScratchFolder direct;
  const ScratchFolder read_back;
  succeed({"generate", "--device", "xc4003e", "--out", tests.path()});
  succeed(run({"--sample", "300", "--out", direct.path()}));
  succeed(run({"--sample", "300", "--out", read_back.path(), "--tests", tests.path()}));
  EXPECT_EQ(direct.read("faults.csv"), read_back.read("faults.csv"));
  EXPECT_EQ(summary(direct).at("hashes").at("tests"), summary(read_back).at("hashes").at("tests"));
  EXPECT_GT(summary(direct).at("faults").at("detected"), 0);
}

TEST(Program, ResultsDependOnNeitherThreadsNorVectorWidth) {
  const ScratchFolder tests;
  succeed({"generate", "--device", "xc4003e", "--out", tests.path()});
  const auto results = [&](const Words& options) {
    const ScratchFolder out;
    succeed(run({"--tests", tests.path(), "--sample", "5000", "--out", out.path()}) + options);
    return sha256(out.read("faults.csv"));
  };
  const std::string expected = results({"--threads", "1"});
  for (const std::string& target : simd_targets()) {
    EXPECT_EQ(results({"--threads", "3", "--simd", target}), expected) << target;
  }
}

TEST(Program, GenerateNeedsForceForAFolderInUseAndKeepsOtherFiles) {
  const ScratchFolder folder;
  folder.write("notes.txt", "mine");
  const Words generate = {"generate", "--device", "xc4003e", "--out", folder.path()};
  EXPECT_EQ(program(generate).status, 2);
  EXPECT_THAT(folder.names(), ElementsAre("notes.txt"));
  succeed(generate + Words{"--force"});
  EXPECT_EQ(folder.read("notes.txt"), "mine");
  EXPECT_THAT(folder.read("tests.json"), HasSubstr("xc4003e"));
}

TEST(Program, AMissedGateExitsWithOneAndStillWritesResults) {
  const ScratchFolder out;
  succeed(run_example({"--min-coverage", "80"}));
  const Result missed = program(run_example({"--min-coverage", "80.01", "--out", out.path()}));
  EXPECT_EQ(missed.status, 1);
  EXPECT_THAT(missed.err, HasSubstr("test coverage is 80.00%, below the required 80.01%"));
  EXPECT_THAT(out.names(), ElementsAre(".fabfault-files", "badge.svg", "faults.csv", "junit.xml",
                                       "report.html", "summary.json", "summary.md"));
}

TEST(Program, BadInputExitsWithTwoAndNamesTheCause) {
  const ScratchFolder scratch;
  std::filesystem::copy(example_folder(), scratch.path());
  scratch.edit("inverter.fasm", "00FF", "FF00");
  scratch.write("empty", "# nothing\n");
  scratch.write("faults.csv", "\nsa0:R1C1/HS9\n");
  const std::vector<std::pair<Words, std::string>> cases = {
      {{}, "name a command"},
      {{"rum"}, "unknown command 'rum'; did you mean 'run'?"},
      {{"run"}, "--device is required"},
      {{"run", "--device"}, "--device"},
      {{"run", "--device", "xc4020"}, "did you mean 'xc4020e'?"},
      {{"generate", "--device", "xc4003e"}, "--out is required"},
      {{"devices", "--tile", "R1C1"}, "--tile requires NAME"},
      {{"devices", "xc4003e", "--tile", "R1C12"}, "unknown tile"},
      {run({"--sampel", "3"}), "did you mean '--sample'?"},
      {run({"extra"}), "unexpected argument 'extra'"},
      {run({"--seed", "1", "--seed", "2"}), "--seed"},
      {run({"--scheme", "interconect"}), "did you mean 'interconnect'?"},
      {run({"--engine", "system"}), "did you mean 'systemc'?"},
      {run({"--simd", "mmx"}), "unknown vector target"},
      {run({"--kinds", "sa0,opens"}), "did you mean 'open'?"},
      {run({"--undriven", "z"}), "one of: 0, 1, x"},
      {run({"--threads", "0"}), "--threads takes a whole number from 1"},
      {run({"--threads", "-1"}), "--threads takes a whole number from 1"},
      {run({"--threads", "1000000"}), "--threads takes a whole number from 1"},
      {run({"--sample", "0"}), "--sample takes a whole number from 1"},
      {run({"--sample", "99999999"}), "cannot draw a sample"},
      {run({"--multiple", "2"}), "--multiple requires --sample"},
      {run({"--sampel", "5", "--multiple", "2"}), "did you mean '--sample'"},
      {run({"--sample", "1", "--multiple", "1"}), "--multiple takes a whole number from 2"},
      {run({"--sample", "1", "--confidence", "0.95"}), "--confidence takes a percentage"},
      {run({"--min-coverage", "nan"}), "--min-coverage takes a percentage"},
      {run({"--scheme", "interconnect", "--tests", "x"}), "x/tests.json: no such file"},
      {run({"--out", ""}), "--out is empty"},
      {run({"--out", scratch / "empty"}), "is a file, not a folder"},
      {run({"--faults", scratch / "empty"}), "empty: lists no faults"},
      {run({"--faults", scratch / "faults.csv"}), "faults.csv:2: unknown wire 'R1C1/HS9'"},
      {run({"--faults", scratch / "faults.csv", "--out", scratch.path()}), "would replace"},
      {run({"--tests", scratch.path()}), "inverter"},
  };
  for (const auto& [words, cause] : cases) {
    const Result result = program(words);
    EXPECT_EQ(result.status, 2) << cause;
    EXPECT_EQ(result.out, "");
    EXPECT_THAT(result.err, HasSubstr(cause));
  }
}

TEST(Program, AFailedWriteExitsWithThreeAndLeavesEarlierResultsWhole) {
  EXPECT_EQ(program({"--version"}, "/dev/full").status, 3);

  const ScratchFolder out;
  succeed(run_example({"--kinds", "sa0", "--out", out.path()}));
  const std::set<std::string> names = out.names();
  const std::string earlier = out.read("faults.csv") + out.read("summary.json");
  // The child inherits a limit on file size that lets faults.csv through, but not report.html.
  rlimit usual{};
  ASSERT_EQ(getrlimit(RLIMIT_FSIZE, &usual), 0);
  const rlimit tight{1000, usual.rlim_max};
  ASSERT_EQ(setrlimit(RLIMIT_FSIZE, &tight), 0);
  const Result result = program(run_example({"--out", out.path()}));
  ASSERT_EQ(setrlimit(RLIMIT_FSIZE, &usual), 0);
  EXPECT_EQ(result.status, 3);
  EXPECT_THAT(result.err, HasSubstr("report.html: cannot be written"));
  EXPECT_EQ(out.names(), names);
  EXPECT_EQ(out.read("faults.csv") + out.read("summary.json"), earlier);
}

TEST(Program, DescribesItselfAndItsDevices) {
  EXPECT_THAT(succeed({"--help"}), HasSubstr("generate"));
  EXPECT_THAT(succeed({"run", "--help"}), HasSubstr("--cross-check N"));
  EXPECT_THAT(succeed({"generate", "-h"}), AllOf(HasSubstr("--force"), Not(HasSubstr("--sample"))));
  EXPECT_THAT(succeed({"--version"}), HasSubstr(simd_targets().front()));
  EXPECT_THAT(succeed({"devices"}), ContainsRegex("xc4020e +xc4000e +28 x 28"));
  EXPECT_THAT(succeed({"devices", "xc4003e"}), HasSubstr("Schemes: interconnect"));
  EXPECT_THAT(succeed({"devices", "xc4003e", "--tile", "r3c4"}),
              AllOf(HasSubstr("\nR3C4.F4.R3C4.HS2\n"), HasSubstr("\nR3C4.CLB.F[15:0]\n"),
                    HasSubstr("\nstuck-off:R3C4/HS2~R3C4/F4\n")));
}

TEST(InnerTapsOfACampaign, AreCountedInAWarning) {
  const ScratchFolder folder;
  std::filesystem::copy(example_folder(), folder.path());
  const Words run = {"run", "--device", "xc4003e", "--tests", folder.path(), "--sample", "1"};
  EXPECT_THAT(program(run).err, IsEmpty());
  folder.write("empty.fasm", "");
  folder.write("probe.blif",
               ".model probe\n.inputs clock far\n.outputs fail done\n.names near\n.names done\n1\n"
               ".names far fail\n1 1\n.end\n");
  folder.write("tests.json", R"({"format": 2, "device": "xc4003e", "tests": [
      {"name": "probe", "fasm": "empty.fasm", "harness": "probe.blif", "cycles": 1,
       "connections": [{"signal": "near", "drives": ["R5C5/HS1"]},
                       {"signal": "far", "reads": "R5C6/HS1_W"}],
       "observe": ["fail", "done"]}]})");
  const Result result = program(run);
  EXPECT_EQ(result.status, 0);
  EXPECT_THAT(result.err,
              HasSubstr("2 inner taps, such as signal 'near' at R5C5/HS1 in TC 'probe'"));
}

}  // namespace
}  // namespace fabfault
