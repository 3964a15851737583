// The command verify, on the published claims and on users' specs.
#include <gmock/gmock.h>

#include <nlohmann/json.hpp>

#include "support/subprocess.h"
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
