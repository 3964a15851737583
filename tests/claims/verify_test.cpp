// The command verify, on the published claims and on users' specs.
#include <gmock/gmock.h>

#include <nlohmann/json.hpp>

#include "support/process/subprocess.h"
#include "tests/cli/program.h"
#include "tests/files.h"

namespace fabfault {
namespace {

using testing::HasSubstr;

constexpr const char* kSpecs = FABFAULT_SOURCE_DIR "/examples/specs/";

// Runs a finding's command in a shell, with our program in place of the first word.
std::string follow(const std::string& command) {
  const SubprocessResult result = run_subprocess(
      {{"sh", "-c", "\"$0\"" + command.substr(command.find(' ')), FABFAULT_PROGRAM}, "dash"});
  EXPECT_TRUE(result.succeeded()) << command << result.errors;
  return result.output;
}

class SpecFolder : public ScratchFolder {
 public:
  SpecFolder() { std::filesystem::copy(kSpecs, path()); }

  // The one finding, after checking the exit status.
  [[nodiscard]] nlohmann::json check(const std::string& spec, int status,
                                     const Words& more = {}) const {
    const Result result =
        program(Words{"verify", "--spec", *this / spec, "--out", *this / "out"} + more);
    EXPECT_EQ(result.status, status) << result.err;
    return nlohmann::json::parse(read("out/claims.json"))["claims"][0];
  }
};

TEST(Verify, ChecksEveryClaimAndTheManualIsCurrent) {
  const ScratchFolder out;
  succeed({"verify", "--out", out.path()});
  EXPECT_EQ(out.read("claims.md"), read_text_file(FABFAULT_SOURCE_DIR "/docs/claims.md").text)
      << "copy claims.md from 'fabfault verify --out DIR' to docs/";
  const nlohmann::json claims = nlohmann::json::parse(out.read("claims.json"))["claims"];
  EXPECT_EQ(claims.size(), 47U + 5);
  for (const nlohmann::json& claim : claims) {
    const std::string verdict = claim["verdict"];
    EXPECT_EQ(claim["condition"].is_string(), verdict == "conditional") << claim;
    EXPECT_EQ(claim["counterexample"].is_string(), verdict == "conditional" || verdict == "refuted")
        << claim;
    if (claim["explain"].is_null()) continue;
    EXPECT_THAT(follow(claim["explain"]), testing::ContainsRegex("Verdict|Cycles"));
    EXPECT_THAT(out.names(), testing::Contains(claim["id"].get<std::string>() + ".blif"));
  }
}

TEST(Verify, OnlyAClaimThatHoldsGivesStatusZero) {
  EXPECT_EQ(program({"verify", "--claim", "x24"}).status, 0);  // 312 x 784 = 244,608.
  EXPECT_EQ(program({"verify", "--claim", "X28"}).status, 1);  // 129 is 759% of 17.
  EXPECT_EQ(program({"verify", "--claim", "G12"}).status, 1);  // Seven bits count to 127.
  EXPECT_EQ(program({"verify", "--claim", "G18"}).status, 0);  // By Koenig's theorem.
  EXPECT_THAT(program({"verify", "--claim", "R02"}).out, HasSubstr("T pin: 3"));
  EXPECT_THAT(program({"verify", "--claim", "X31"}).out, HasSubstr("289 298"));
  EXPECT_EQ(program({"explain", "--claim", "G12"}).status, 2);
  EXPECT_EQ(program({"verify", "--time-limit", "5"}).status, 2);
}

TEST(Spec, ParityHoldsUntilEveryWireIsTouched) {
  const SpecFolder folder;
  const nlohmann::json by_both = folder.check("parity.json", 0);
  EXPECT_EQ(by_both["method"], "enumeration and SAT");
  folder.edit("parity.json", R"("multiplicity": 3)",
              R"("multiplicity": 3, "method": "enumeration")");
  EXPECT_EQ(folder.check("parity.json", 0)["computed"], by_both["computed"]);
  // Four bridges pair all eight wires, whose parity is then always even.
  folder.edit("parity.json", R"(3, "method": "enumeration")", "8");
  const nlohmann::json refuted = folder.check("parity.json", 1);
  EXPECT_EQ(refuted["computed"], "the smallest escape has size 4");
  EXPECT_THAT(follow(refuted["explain"]), HasSubstr("undetected"));
}

TEST(Spec, ComparisonMissesABridgeBetweenComparedWires) {
  const SpecFolder folder;
  EXPECT_EQ(folder.check("comparison.json", 1)["counterexample"], "bridge-and:w1~w5");
}

TEST(Spec, ARegionOfATcHoldsOrNamesItsEscape) {
  const SpecFolder folder;
  folder.edit("region.json", "../one-clb", example_folder().string());
  EXPECT_THAT(folder.check("region.json", 0)["scope"].get<std::string>(),
              HasSubstr("of 15 faults"));
  folder.edit("region.json", R"("wires": [)", R"("tiles": "R1C1:R2C2", "wires": ["R1C1/HL4", )");
  const nlohmann::json refuted = folder.check("region.json", 1);
  EXPECT_EQ(refuted["counterexample"], "sa0:R1C0/HL4");  // It starts outside those tiles.
  EXPECT_THAT(follow(refuted["explain"]), HasSubstr("undetected"));
}

// HL2 and HL3 lie side by side all along their half of a row, and their bridge is named in R1C0.
TEST(Spec, ATileHasTheBridgesOfTheWiresThatCrossIt) {
  const SpecFolder folder;
  folder.write("tile.json", R"({"device": "xc4003e", "tests": ")" + example_folder().string() +
                                R"(", "tc": "xor", "tiles": "R1C3", "kinds": "bridge-and",
                                "wires": ["R1C3/HL2", "R1C3/HL3"], "multiplicity": 1})");
  // This TC does not drive HL3, which therefore adds nothing to the bridge.
  EXPECT_EQ(folder.check("tile.json", 1)["counterexample"], "bridge-and:R1C0/HL2~R1C0/HL3");
  folder.edit("tile.json", R"("tiles": "R1C3", )", "");
  folder.edit("tile.json", R"("wires": ["R1C3/HL2", "R1C3/HL3"])",
              R"("bridges": [["R1C3/HL2", "R1C3/HL3", "R5C5/HS1"]])");
  EXPECT_THAT(program({"verify", "--spec", folder / "tile.json"}).err,
              HasSubstr("tile.json:2: 'R5C5/HS1' is the neighbour of no other wire"));
}

// A counter drives four wires and their parity, and a checker at the far end sets a sticky flag.
// wire0 to wire3 are only other names for the bits of the counter.
class CounterSpec : public testing::Test, public SpecFolder {
 protected:
  CounterSpec() {
    write("bist.v", R"(module bist(input clk, input go, output reg fail = 0);
      reg [3:0] c = 0;
      wire wire0, wire1, wire2, wire3, wire4, tick = clk;
      assign wire0 = c[0], wire1 = c[1], wire2 = c[2], wire3 = c[3], wire4 = ^c;
      always @(posedge tick) begin c <= c + go;
        fail <= fail | (wire0 ^ wire1 ^ wire2 ^ wire3 ^ wire4); end
    endmodule)");
    std::string vectors;
    for (int cycle = 0; cycle < 18; ++cycle) vectors += "1\n";
    write("bist.txt", vectors);
  }

  void state(const std::string& keys) const {
    write("bist.json", R"({"design": "bist.v", "vectors": "bist.txt", )" + keys + "}");
  }
  [[nodiscard]] Result verify() const { return program({"verify", "--spec", *this / "bist.json"}); }
};

// Five wires that are all stuck at 0 have the right parity.
TEST_F(CounterSpec, APatternMatchesEveryNameOfANet) {
  state(R"("nets": "w*", "kinds": ["sa0", "sa1"], "multiplicity": 5)");
  const nlohmann::json finding = check("bist.json", 1);
  EXPECT_EQ(finding["verdict"], "refuted");
  EXPECT_EQ(finding["matched"],
            nlohmann::json::parse(R"([{"key": "nets", "pattern": "w*", "names": [
      {"name": "wire0", "net": "c[0]"}, {"name": "wire1", "net": "c[1]"}, {"name": "wire2", "net": "c[2]"},
      {"name": "wire3", "net": "c[3]"}, {"name": "wire4", "net": "wire4"}]}])"));
  EXPECT_THAT(follow(finding["explain"]), HasSubstr("undetected"));
  const char* const listed = "wire0 = c[0], wire1 = c[1], wire2 = c[2], wire3 = c[3], wire4\n";
  EXPECT_THAT(verify().out, HasSubstr(listed));
  EXPECT_THAT(read("out/claims.md"), HasSubstr("wire3 = c"));
}

TEST_F(CounterSpec, BridgesFlipsAndPlainNamesTakeEveryNameToo) {
  // Five wires make ten pairs, and four registers flip in each of 18 cycles.
  state(R"("bridges": [["w*"]], "kinds": "bridge-and", "multiplicity": 1)");
  EXPECT_THAT(verify().out, HasSubstr("of 10 faults"));
  state(R"("nets": "w*", "kinds": "flip", "multiplicity": 1)");
  EXPECT_THAT(verify().out, testing::AllOf(HasSubstr("of 72 faults"), HasSubstr("wire3 = c[3]\n")));
  state(R"("nets": "wire2", "kinds": "flip", "multiplicity": 1)");
  EXPECT_THAT(verify().out, HasSubstr("nets wire2: wire2 = c[2]\n"));
  state(R"("nets": ["wire2", "wire4"], "kinds": "flip", "multiplicity": 1)");
  EXPECT_THAT(verify().err, HasSubstr("bist.json:1: 'wire4' has no fault of these kinds"));
  state(R"("nets": "tick", "kinds": "sa0", "multiplicity": 1)");
  EXPECT_THAT(verify().err, HasSubstr("bist.json:1: 'tick' is the clock"));
}

TEST_F(CounterSpec, AClaimDoesNotHoldForWiresThatYosysDropped) {
  state(R"("nets": "wire4*", "kinds": "sa0", "multiplicity": 1)");
  EXPECT_EQ(check("bist.json", 0)["verdict"], "holds");
  edit("bist.v", "always", "wire wire4_tied = 0, wire4_unread = c[0] & c[1]; always");
  const nlohmann::json finding = check("bist.json", 1);
  EXPECT_EQ(finding["verdict"], "unknown");
  EXPECT_THAT(finding["computed"].get<std::string>(),
              HasSubstr("not simulated: wire4_tied, wire4_unread"));
  state(R"("nets": "wire4_unread", "kinds": "sa0", "multiplicity": 1)");
  EXPECT_THAT(verify().err, HasSubstr("'wire4_unread' is constant or never read"));
}

TEST(Spec, GivesUnknownAtTheTimeLimit) {
  const SpecFolder folder;
  std::string design;
  for (int n = 0; n < 200; ++n)
    design += "INPUT(w" + std::to_string(n) + ")\nOUTPUT(w" + std::to_string(n) + ")\n";
  folder.write("wide.bench", design);
  folder.write("wide.txt", std::string(200, '1'));
  const std::string spec =
      R"({"design": "wide.bench", "vectors": "wide.txt", "kinds": "sa0", "multiplicity": 200, )";
  folder.write("wide.json", spec + R"("method": "enumeration"})");
  EXPECT_EQ(folder.check("wide.json", 1, {"--time-limit", "1"})["verdict"], "unknown");
  folder.write("wide.json", spec + R"("method": "sat"})");
  EXPECT_EQ(
      folder.check("wide.json", 0)["computed"],  // 2^200 - 1
      "none of the 1606938044258990275541962092341162602522202993782792835301375 sets escapes");
}

TEST(Spec, AMalformedOneIsRefusedWithItsLineAndCause) {
  const std::vector<std::array<std::string, 4>> mistakes = {
      {"parity", "\"nets\"", "\"nest\"", ":6: unknown key 'nest'"},
      {"parity", "[\"error\"],", "[\"error\"]", ":6: "},
      {"parity", "parity.bench", "none.bench", ":3: there is no"},
      {"parity", "parity.txt", "parity.bench", ":4: "},
      {"parity", "[\"error\"]", "[\"eror\"]", ":5: unknown output 'eror'"},
      {"parity", "[\"w*\"],", "[\"v*\"],", ":6: unknown net 'v*'"},
      {"parity", "[\"w*\"],", "[],", ":6: this list is empty"},
      {"parity", "sa1", "sa2", ":7: unknown fault kind 'sa2'"},
      {"parity", "sa1", "open", ":7: the design 'parity' has no faults of kind open"},
      {"parity", "[[\"w*\"]]", "null", ":7: a netlist does not say"},
      {"parity", "[[\"w*\"]]", R"(["w1", "w2"])", ":8: each item of 'bridges' is a list of two"},
      {"parity", ": 3", ": 0", ":9: 'multiplicity' must be a whole number"},
      {"parity", ": 3", ": 3, \"tiles\": []", ":9: 'tiles' does not go with a design"},
      {"parity", ": 3", ": 3, \"format\": 2", ":9: this format needs a newer"},
      {"parity", "\"design\"", "\"top\"", ":1: a spec needs a 'design' or a 'device'"},
      {"parity", R"("sa0", "sa1", )", "", ":6: 'nets' has no effect"},
      {"parity", "sa1", "flip", ":7: no fault of kind flip"},
      {"region", "sa1", "cell-sa0", ":7: no fault of kind cell-sa0"},
      {"region", R"("wires": [)", R"("tiles": "R1C1", "wires": ["R5C5/F1", )",
       ":6: no fault of these kinds"},
      {"region", "xc4003e", "xc4004e", ":3: unknown device"},
      {"region", "\"xor\"", "\"nor\"", ":5: unknown TC 'nor'"},
      {"region", "R1C1/F4", "R1C1/F9", ":6: "},
      {"region", ": 3", R"(: 3, "method": "sat")", ":8: SAT cannot be used"},
  };
  for (const auto& [name, from, to, message] : mistakes) {
    const SpecFolder folder;
    folder.edit("region.json", "../one-clb", example_folder().string());
    std::string text = folder.read(name + ".json");
    folder.write("bad.json", text.replace(text.rfind(from), from.size(), to));
    const Result result =
        program({"verify", "--spec", folder / "bad.json", "--out", folder / "out"});
    EXPECT_EQ(result.status, 2) << to;
    EXPECT_THAT(result.err, HasSubstr("bad.json" + message));
    EXPECT_FALSE(folder.names().contains("out"));
  }
}

}  // namespace
}  // namespace fabfault
