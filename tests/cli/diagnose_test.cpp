#include <gmock/gmock.h>

#include <nlohmann/json.hpp>

#include "tests/cli/program.h"
#include "tests/files.h"

namespace fabfault {
namespace {

// Cheap TCs, which leave many faults alike.
Words diagnose_global(const Words& options) {
  return Words{"diagnose", "--device", "xc4003e", "--scheme", "global"} + options;
}

constexpr const char* kCutWire = "sa0:R3C4/HS2";

nlohmann::json diagnosis_in(const ScratchFolder& folder) {
  return nlohmann::json::parse(folder.read("diagnosis.json"));
}

TEST(Diagnose, TheReadBackAloneGivesTheSameDiagnosis) {
  for (const char* recorder : {"responses", "tiles", "none"}) {
    const ScratchFolder chip;
    const ScratchFolder again;
    const std::string text = succeed(diagnose_global(
        {"--inject", kCutWire, "--record", recorder, "--refine", "--out", chip.path()}));
    EXPECT_THAT(text, testing::HasSubstr("the defect is in the wire R3C4/HS2"));
    EXPECT_THAT(chip.read("readback.json"), testing::Not(testing::HasSubstr("HS2")));
    succeed(diagnose_global({"--readback", chip / "readback.json", "--out", again.path()}));
    const nlohmann::json found = diagnosis_in(again);
    EXPECT_EQ(found, diagnosis_in(chip));
    EXPECT_THAT(found["tiles"], testing::Contains("R3C4"));
    EXPECT_THAT(found["candidates"][0]["faults"], testing::Contains(kCutWire));
    EXPECT_EQ(found["candidates"][0]["exact"], true);
  }
}

// Release 0.1 wrote this hash and these entries, with a harness that has moved since. One of those
// TCs also has sites whose settings are all 0, which FASM now spells otherwise.
TEST(Diagnose, TakesAReadBackOfTheIobSchemeOfTheFirstRelease) {
  const ScratchFolder lab;
  lab.write("stored.json", R"({"format": 1, "device": "xc4003e", "record": "tiles",
      "hash": "d389917d398bd9b5324ce02bf7b066e54761299ddd8d82ad762869995879a42c", "tests": [
      {"name": "iob-01", "fail": 1, "done": 1, "records": [{"overflow": 0, "tiles": [["R0C1", 1]]}]},
      {"name": "iob-07", "fail": 0, "done": 1, "records": [{"overflow": 0, "tiles": []}]}]})");
  const Words iob = {"diagnose", "--device", "xc4003e", "--scheme", "iob", "--out", lab / "out"};
  for (const Words& source : {Words{"--readback", lab / "stored.json"},
                              Words{"--inject", "cell-sa0:R0C1/IOB1.O", "--record", "tiles"}}) {
    succeed(iob + source);
    const nlohmann::json found = nlohmann::json::parse(lab.read("out/diagnosis.json"));
    EXPECT_THAT(found["candidates"][0]["faults"], testing::Contains("cell-sa0:R0C1/IOB1.O"));
    EXPECT_THAT(found["failing_tiles"], testing::ElementsAre("R0C1"));
  }
  lab.edit("stored.json", "d389", "0000");
  EXPECT_THAT(program(iob + Words{"--readback", lab / "stored.json"}).err,
              testing::HasSubstr("is of other TCs"));
}

// The follow-ups are run as a user would run them, here on a simulated chip.
TEST(Diagnose, FollowUpsForARealChipGoThroughTheTester) {
  const ScratchFolder lab;
  EXPECT_THAT(
      succeed(diagnose_global({"--inject", kCutWire, "--record", "tiles", "--out", lab.path()})),
      testing::HasSubstr("cannot be told apart by it; --refine"));
  const Words refine =
      diagnose_global({"--readback", lab / "readback.json", "--refine", "--out", lab.path()});
  const std::size_t before = diagnosis_in(lab)["candidates"][0]["faults"].size();
  EXPECT_THAT(succeed(refine), testing::HasSubstr("To run next"));

  const ScratchFolder tester;
  succeed({"diagnose", "--device", "xc4003e", "--tests", lab / "follow-ups", "--inject", kCutWire,
           "--out", tester.path()});
  nlohmann::json readback = nlohmann::json::parse(lab.read("readback.json"));
  const nlohmann::json results = nlohmann::json::parse(tester.read("readback.json"));
  for (const nlohmann::json& entry : results["tests"]) readback["tests"].push_back(entry);
  lab.write("readback.json", readback.dump());
  succeed(refine);
  const nlohmann::json after = diagnosis_in(lab)["candidates"][0]["faults"];
  EXPECT_LT(after.size(), before);
  EXPECT_THAT(after, testing::Contains(kCutWire));
}

TEST(Diagnose, NoFollowUpOrRealReadBackIsLostToAnotherRun) {
  const ScratchFolder lab;
  const auto inject = [&](const char* fault) {
    return program(
        diagnose_global({"--inject", fault, "--record", "tiles", "--refine", "--out", lab.path()}));
  };
  ASSERT_EQ(inject(kCutWire).status, 0);
  const nlohmann::json first = diagnosis_in(lab);
  lab.write("first.json", lab.read("readback.json"));
  ASSERT_EQ(inject("sa1:R7C7/VS3").status, 0);
  succeed(diagnose_global({"--readback", lab / "first.json", "--out", lab.path()}));
  EXPECT_EQ(diagnosis_in(lab), first);

  lab.edit("readback.json", R"("simulated": 1,)", "");
  EXPECT_THAT(inject(kCutWire).err, testing::HasSubstr("is not from a simulated chip"));
}

TEST(Diagnose, AReadBackKeepsWhatAnUndrivenPinRead) {
  const ScratchFolder lab;
  succeed(
      diagnose_global({"--inject", "open:R3C0/HL2@R3C4", "--undriven", "1", "--out", lab.path()}));
  const nlohmann::json first = diagnosis_in(lab);
  const Words again = diagnose_global({"--readback", lab / "readback.json", "--out", lab.path()});
  succeed(again);
  EXPECT_EQ(diagnosis_in(lab), first);
  EXPECT_THAT(program(again + Words{"--undriven", "0"}).err,
              testing::HasSubstr("not made with --undriven 0"));
}

TEST(Diagnose, AnXInTheReadBackFitsEitherValue) {
  const ScratchFolder lab;
  lab.write("r.json", R"({"format": 1, "device": "xc4003e", "tests": [
      {"name": "inverter", "fail": 1, "done": 1}, {"name": "xor", "fail": "x", "done": 1}]})");
  const auto candidates = [&] {
    succeed({"diagnose", "--device", "xc4003e", "--tests", example_folder(), "--readback",
             lab / "r.json", "--out", lab.path()});
    return diagnosis_in(lab)["candidates"][0]["faults"].size();
  };
  const std::size_t either = candidates();
  lab.edit("r.json", "\"x\"", "0");
  const std::size_t passing = candidates();
  lab.edit("r.json", "\"fail\": 0", "\"fail\": 1");
  EXPECT_GT(passing, 0);
  EXPECT_EQ(either, passing + candidates());
  lab.edit("r.json", "1}]", "0}]");
  EXPECT_THAT(program({"diagnose", "--device", "xc4003e", "--tests", example_folder(), "--readback",
                       lab / "r.json"})
                  .err,
              testing::HasSubstr("r.json:2: done must be 1"));
}

TEST(Diagnose, RefusesAReadBackThatIsNotOfTheseTests) {
  const ScratchFolder lab;
  succeed(diagnose_global({"--inject", kCutWire, "--out", lab.path()}));
  const std::string sound = lab.read("readback.json");
  const auto refusal = [&](std::string_view from, std::string_view to, const Words& options = {}) {
    lab.write("r.json", sound);
    lab.edit("r.json", from, to);
    const Result result = program(diagnose_global({"--readback", lab / "r.json"}) + options);
    EXPECT_EQ(result.status, 2);
    return result.err;
  };
  using testing::HasSubstr;
  EXPECT_THAT(refusal("xc4003e", "xcv50"),
              HasSubstr("r.json:3: this read-back is of device 'xcv50'"));
  EXPECT_THAT(refusal("{", "{", {"--record", "tiles"}),
              HasSubstr("r.json:4: this read-back was not made with --record tiles"));
  EXPECT_THAT(refusal("{", "{", {"--harness-tmr"}),
              HasSubstr("r.json:5: this read-back is of other TCs"));
  EXPECT_THAT(refusal("upper-01", "uper-01"), HasSubstr("r.json:7: unknown TC 'uper-01'"));
  EXPECT_THAT(refusal("upper-02", "upper-01"), HasSubstr("listed twice"));
  EXPECT_THAT(refusal("[[", "[[1, 32767], [1, 32767], [1, 32767], [1, 32767], [1, 32767], ["),
              HasSubstr("r.json:7: the runs add up to"));
  EXPECT_THAT(refusal("\"done\": 1", "\"done\": \"yes\""),
              HasSubstr("r.json:7: 'yes' is not 0, 1"));
}

TEST(Diagnose, ASampleIsTheSameOnAnyNumberOfThreads) {
  const auto table = [](const char* threads) {
    const std::string text =
        succeed(diagnose_global({"--sample", "6", "--refine", "--threads", threads}));
    return text.substr(text.find("Diagnoses"));
  };
  EXPECT_THAT(table("1"), testing::ContainsRegex("among the candidates +100.00% +100.00%"));
  EXPECT_EQ(table("1"), table("3"));
}

TEST(Diagnose, EveryReportOfABuiltInVirtexSaysThatThePatternIsOurs) {
  const ScratchFolder out;
  const Words part = {"--device", "xcv50"};
  out.write("one.txt", "sa0:R8C8/OMUX_1\n");
  const auto says_so = testing::HasSubstr("our own, with a Virtex's mux sizes");
  EXPECT_THAT(
      succeed(Words{"run", "--faults", out / "one.txt", "--record", "tiles", "--out", out.path()} +
              part),
      testing::AllOf(says_so, testing::HasSubstr("ms with partial; tiles are recorded")));
  EXPECT_THAT(out.read("summary.json"), says_so);
  EXPECT_THAT(out.read("report.html"), testing::HasSubstr("our own, with a Virtex"));
  EXPECT_THAT(succeed(Words{"diagnose", "--inject", "sa0:R8C8/OMUX_1", "--out", out.path()} + part),
              says_so);
  EXPECT_THAT(out.read("diagnosis.json"), says_so);
  EXPECT_THAT(succeed({"devices", "xcv50"}), says_so);
}

}  // namespace
}  // namespace fabfault
