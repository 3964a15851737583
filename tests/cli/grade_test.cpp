// The commands grade, explain and export.
#include <nlohmann/json.hpp>
#include <regex>

#include "sim/campaign.h"
#include "support/process/subprocess.h"
#include "tests/cli/program.h"
#include "tests/files.h"

namespace fabfault {
namespace {

using ::testing::ContainsRegex;
using ::testing::HasSubstr;

std::string design_example(const std::string& name) {
  return example_folder().parent_path() / "designs" / name;
}

Words on_toggle(const std::string& command, const Words& options) {
  return Words{command, design_example("toggle.bench"), "--vectors", design_example("toggle.txt")} +
         options;
}

Words on_one_clb(const std::string& command, const Words& options) {
  return Words{command, "--device", "xc4003e", "--tests", example_folder()} + options;
}

std::string run_icarus(const ScratchFolder& folder, const Words& files) {
  EXPECT_EQ(run_subprocess({Words{"iverilog"} + files, "iverilog", folder.path()}).errors, "");
  return run_subprocess({{"vvp", "a.out"}, "iverilog", folder.path()}).output;
}

TEST(Grade, GivesTheHandWorkedVerdictsOfTheExampleOnEveryEngine) {
  for (const std::string& engine : engine_names()) {
    const ScratchFolder out;
    EXPECT_THAT(succeed(on_toggle("grade",
                                  {"--engine", engine, "--cross-check", "3", "--out", out.path()})),
                HasSubstr("14, the uncollapsed universe; 12 after collapsing"));
    EXPECT_EQ(out.read("responses.txt"), "x\n0\n1\n1\n0\n");
    EXPECT_EQ(std::regex_replace(out.read("faults.csv"), std::regex(",toggle,.*toggle.bench\"?,"),
                                 ",toggle,FILE,"),
              "fault,kind,class,tile,status,reason,tc,cycle,module,file,line\n"
              "sa0:t,sa0,input,,detected,,vectors,3,toggle,FILE,2\n"
              "sa1:t,sa1,input,,detected,,vectors,4,toggle,FILE,2\n"
              "sa0:keep,sa0,input,,detected,,vectors,3,toggle,FILE,3\n"
              "sa1:keep,sa1,input,,possibly_detected,unknown,,,toggle,FILE,3\n"
              "sa0:q,sa0,register,,detected,,vectors,3,toggle,FILE,6\n"
              "sa1:q,sa1,register,,detected,,vectors,2,toggle,FILE,6\n"
              "sa0:q~n,sa0,branch,,detected,,vectors,4,toggle,FILE,7\n"
              "sa1:q~n,sa1,branch,,detected,,vectors,3,toggle,FILE,7\n"
              "sa0:q@output,sa0,branch,,detected,,vectors,3,toggle,FILE,6\n"
              "sa1:q@output,sa1,branch,,detected,,vectors,2,toggle,FILE,6\n"
              "sa0:n,sa0,gate,,detected,,vectors,3,toggle,FILE,7\n"
              "sa1:n,sa1,gate,,detected,,vectors,5,toggle,FILE,7\n"
              "sa0:d,sa0,gate,,detected,,vectors,3,toggle,FILE,8\n"
              "sa1:d,sa1,gate,,detected,,vectors,2,toggle,FILE,8\n");
  }
}

TEST(Grade, ReportsAlarmsAndDiagnosticCoverageOfUpsets) {
  const ScratchFolder out;
  succeed({"grade", design_example("counter.v"), "--vectors", design_example("counter.csv"),
           "--alarm", "error", "--kinds", "flip", "--flip-at", "3", "--out", out.path()});
  // Any one upset breaks the parity at once, and only those of the count show at the output.
  EXPECT_THAT(out.read("faults.csv"),
              HasSubstr("flip:count%5B2%5D.Q@3,flip,register,,detected,,vectors,3,3,counter,"));
  EXPECT_THAT(out.read("faults.csv"),
              HasSubstr("flip:parity.Q@3,flip,register,,undetected,not_observed,,,3,counter,"));
  const nlohmann::json written = nlohmann::json::parse(out.read("summary.json"));
  EXPECT_EQ(written["faults"]["detected"], 4);
  EXPECT_EQ(written["diagnostic_coverage"], 100);
}

TEST(Grade, ChecksTheOutputsThatASimulatorRecordedInVcdOrFst) {
  const ScratchFolder folder;
  run_icarus(folder, {design_example("counter.v"), design_example("counter_tb.v")});
  ASSERT_TRUE(run_subprocess({{"vcd2fst", "counter.vcd", "counter.fst"}, "gtkwave", folder.path()})
                  .succeeded());
  for (const char* dump : {"counter.vcd", "counter.fst"}) {
    EXPECT_THAT(succeed({"grade", design_example("counter.v"), "--vectors", folder / dump,
                         "--clock", "clk"}),
                HasSubstr("20 cycles; 100 output values as recorded"));
  }
  // The steps are 0, 1 and 2, so the count is first 1 in cycle 3, where this makes it 15.
  std::filesystem::copy(design_example("counter.v"), folder / "down.v");
  folder.edit("down.v", "count + step", "count - step");
  const Result result = program({"grade", folder / "down.v", "--vectors", folder / "counter.vcd"});
  EXPECT_EQ(result.status, 1);
  EXPECT_THAT(result.err,
              HasSubstr("output 'count[3]' is 0 in cycle 3, but the fault-free run gives 1"));
}

TEST(Grade, BadInputExitsWithTwo) {
  for (const auto& [options, cause] :
       {std::pair<Words, const char*>({"--alarm", "qq"}, "did you mean 'q'"),
        {{"--alarm", "q"}, "none is left"},
        {{"--kinds", "bridge-or"}, "list the bridges"},
        {{"--kinds", "open"}, "open"},
        {{"--clock", "clk"}, "unknown input 'clk'"},
        {{"--kinds", "flip", "--flip-at", "6"}, "end with cycle 5"}}) {
    const Result result = program(on_toggle("grade", options));
    EXPECT_EQ(result.status, 2) << cause;
    EXPECT_THAT(result.err, HasSubstr(cause));
  }
}

TEST(Explain, FollowsAFaultToTheOutputAndWritesWaveformsThatReadBack) {
  const ScratchFolder out;
  const std::string text =
      succeed(on_toggle("explain", {"--fault", "n /1", "--vcd-out", out / "w.vcd"}));
  EXPECT_THAT(text, ContainsRegex("gate net 'n' with 1 reader\nSource +toggle, .*toggle.bench:7\n"
                                  "Verdict +detected in cycle 5\n"));
  EXPECT_THAT(text, ContainsRegex("\nn \\(.*toggle.bench:7\\) +4 +0 +1\nd [^ ]* +4 +0 +1\nq [^ ]* "
                                  "+4, clock high +0 +1\nq@output +4, clock high +0 +1\n$"));
  const Words again = {
      "grade", design_example("toggle.bench"), "--vectors", out / "w.vcd", "--clock", "clock"};
  EXPECT_THAT(succeed(again + Words{"--scope", "good"}),
              HasSubstr("5 cycles; 4 output values as recorded"));
  EXPECT_THAT(program(again + Words{"--scope", "faulty"}).err, HasSubstr("'q' is 1 in cycle 5"));
}

TEST(Explain, SaysWhereAFaultDies) {
  const ScratchFolder folder;
  folder.write("v.txt", "00\n10\n");
  EXPECT_THAT(
      succeed({"explain", design_example("toggle.bench"), "--vectors", folder / "v.txt", "--init",
               "0", "--fault", "sa0:t"}),
      ContainsRegex("undetected \\(not_observed\\).*Where it dies[a-z ]*\nn [^ ]* +2 +1 +0 +d\n$"));
}

TEST(Explain, NamesTheTcsThatUseASite) {
  const std::string text = succeed(on_one_clb("explain", {"--fault", "sa0:R0C1/VL1"}));
  EXPECT_THAT(text, HasSubstr("detected in cycle 2 of TC 'xor'\nSite in use     in 1 of 2 TCs"));
  EXPECT_THAT(text,
              ContainsRegex("First differs +in cycle 2: R1C1/F1 is 0, not 1.*\ny +2 +1 +0\n$"));
}

TEST(Explain, ShowsAFaultFreeRunEvenIfItFails) {
  EXPECT_THAT(succeed(on_toggle("explain", {})), HasSubstr("q in cycle 1, from register q"));
  const ScratchFolder folder;
  std::filesystem::copy(example_folder(), folder.path());
  folder.write("inverter.fasm", "");
  EXPECT_THAT(
      succeed({"explain", "--device", "xc4003e", "--tests", folder.path(), "--tc", "inverter"}),
      ContainsRegex("Undriven pins .*The self-test FAILS"));
  EXPECT_THAT(program(on_one_clb("explain", {"--tc", "xr"})).err, HasSubstr("did you mean 'xor'"));
}

TEST(Export, WritesEachTcWithABenchThatCatchesAFault) {
  const ScratchFolder out;
  succeed(on_one_clb("export", {"--out", out.path()}));
  EXPECT_THAT(run_icarus(out, {"inverter.v", "inverter_tb.v"}), HasSubstr("PASS"));
  const Words faulty =
      on_one_clb("export", {"--tc", "xor", "--fault", "sa0:R1C0/HL2", "--out", out.path()});
  EXPECT_EQ(program(faulty).status, 2);
  succeed(faulty + Words{"--force"});
  EXPECT_THAT(run_icarus(out, {"xor.v", "xor_tb.v"}), HasSubstr("FAIL in cycle 3: y is 0, not 1"));
}

TEST(Export, GivesADesignThatGradesToTheSameResponsesAndSparesItsSource) {
  const ScratchFolder out;
  succeed(on_toggle("export", {"--out", out.path()}));
  const Words exported = {out / "toggle.v", "--vectors", design_example("toggle.txt"), "--out",
                          out.path()};
  succeed(Words{"grade"} + exported);
  EXPECT_EQ(out.read("responses.txt"), "x\n0\n1\n1\n0\n");
  std::filesystem::rename(out / "toggle.v", out / "dut.v");
  EXPECT_THAT(program({"export", out / "dut.v", "--vectors", design_example("toggle.txt"), "--out",
                       out.path(), "--force"})
                  .err,
              HasSubstr("would replace this file"));
}

}  // namespace
}  // namespace fabfault
