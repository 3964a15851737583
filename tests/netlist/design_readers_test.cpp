// Each expected response is worked out from the text of its design.
#include "netlist/formats/blif.h"
#include "tests/design_files.h"

namespace fabfault {
namespace {

using ::testing::AllOf;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::Pair;
using ::testing::StartsWith;

constexpr const char* kAllPairs = "00 01 10 11";

DesignFiles bench(std::string_view text) {
  return {"d.bench", text};
}
DesignFiles blif(const std::string& text) {
  return {"d.blif", ".model top\n" + text + "\n.end\n"};
}
DesignFiles verilog(std::string_view text) {
  return {"d.v", text};
}

TEST(Bench, TakesAnyOrderCaseAndLayout) {
  EXPECT_EQ(bench("output(y) OUTPUT(y) OUTPUT(a)\r\ny = nand(m, m) m = BUFF(\\1'b0)\r\n"
                  "\\1'b0 = XOR(a, 7, a) # three inputs\r\ninput(a) PINPUT(7) POUTPUT(m)")
                .responses(kAllPairs),
            "100 001 110 011");
}

TEST(Bench, ReadsTheDialectOfAbc) {
  EXPECT_EQ(bench("INPUT(a) INPUT(b) OUTPUT(l) OUTPUT(m) OUTPUT(n) OUTPUT(v) OUTPUT(g)\n"
                  "l = LUT 0x2 ( a, b )\nm = MUX(a, b, v)\nn = NXOR(a, b)\nv = vdd\ng = VSS")
                .responses(kAllPairs),
            "01110 01010 10010 01110");
  EXPECT_EQ(bench("INPUT(a) OUTPUT(p) OUTPUT(q) OUTPUT(r)\n"
                  "p = DFF0(a) q = DFF1(a) r = DFFRSE( a, gnd, gnd, gnd, gnd )")
                .responses("1 0"),
            "01x 111");
}

TEST(Bench, RefusesWithLineAndCause) {
  for (const auto& [text, cause] :
       {std::pair("y = AND(a, b)", "d.bench:3: nothing drives net 'b'"),
        {"y = ADN(a)", "d.bench:3: unknown gate 'ADN'"},
        {"y = NOT(a, a)", "d.bench:3: the NOT of net 'y' has 2 inputs"},
        {"y = NOT(a)\ny = BUF(a)", "d.bench:4: net 'y' is already driven"},
        {"y = LUT 0x1f (a)", "d.bench:3: the mask '0x1f' is too long"},
        {"y = NOT(a", "d.bench:3: expected ',' or ')'"}}) {
    EXPECT_THAT(bench(std::string("INPUT(a)\nOUTPUT(y)\n") + text).refusal(), StartsWith(cause));
  }
}

TEST(Bench, TakesAChainTooDeepForRecursion) {
  std::string text = "INPUT(n0) OUTPUT(n200001)\n";
  for (int n = 200000; n >= 0; --n) {
    text += "n" + std::to_string(n + 1) + " = NAND(n0, n" + std::to_string(n) + ")\n";
  }
  EXPECT_EQ(bench(text).responses("0 1"), "1 0");
}

TEST(BlifDesign, ReadsCoversOfEitherSetAndYosysConstants) {
  DesignFiles files = blif(
      ".inputs a \\\n b\n.outputs or zero one $x:y.z\n.default_input_arrival 0 0\n"
      ".names $false\n.names $true\n1\n.names $undef\n"
      ".names a b or\n00 0\n.names zero\n.names one\n1\n.names $undef $x:y.z\n1 1\n"
      ".exdc\n.inputs a b\n.outputs or\n.names a b or\n11 1");
  EXPECT_EQ(files.responses(kAllPairs), "001x 101x 101x 101x");
  EXPECT_THAT(files.test("00").design.net_names,
              ElementsAre("a", "b", "$undef", "or", "zero", "one", "$x:y.z"));
}

TEST(BlifDesign, FindsTheClockThroughBuffersAndLeavesItOutOfTheVectors) {
  // The inverted clock makes r take what q has just taken.
  DesignFiles files = blif(
      ".inputs clk d\n.outputs p q r\n.latch\td\tp\t1\n.latch d q re clk 3\n"
      ".names clk n\n0 1\n.latch q r re n 0");
  EXPECT_EQ(files.responses("0 1 0"), "1x0 000 111");
  EXPECT_EQ(files.test("0").design.drivers.size(), 5);
}

TEST(BlifDesign, FlattensModels) {
  DesignFiles files(
      "d.blif",
      ".model half\n.inputs x y\n.outputs s\n.names x y t\n11 1\n.names t s\n0 1\n.end\n"
      ".model top\n.inputs a b\n.outputs z\n.subckt half x=a y=b s=m\n"
      ".subckt half x=m y=b s=z\n.cname second\n.end\n");
  EXPECT_EQ(files.responses(kAllPairs), "1 0 1 1");
  EXPECT_THAT(files.test("00").design.net_names,
              ElementsAre("a", "b", "half_1/t", "m", "second/t", "z"));
  files.options.top = "half";
  EXPECT_EQ(files.responses(kAllPairs), "1 1 1 0");
}

// Each name with the net that it stands for, or with nothing.
std::map<std::string, std::string> other_names_in(const Design& design) {
  std::map<std::string, std::string> names;
  for (const auto& [name, net] : design.other_names)
    names[name] = net.valid() ? design.name_of(net) : "";
  return names;
}

TEST(BlifDesign, KeepsOnlyTheNamesOfAliasesThatNothingReads) {
  const Design design =
      blif(
          ".inputs clk d\n.outputs y\n.names $true\n1\n.names $true tied\n1 1\n"
          ".names clk u.clk\n1 1\n.names clk v.clk\n1 1\n.latch d q re u.clk\n.conn q first\n"
          ".names first second\n0 0\n.names q y\n1 1\n.names open loose\n1 1\n"
          ".subckt $_BUF_ A=d Y=cell\n.names d inverse\n0 1")
          .test("0")
          .design;
  EXPECT_THAT(design.net_names, ElementsAre("clk", "d", "q", "y", "cell", "inverse"));
  EXPECT_THAT(other_names_in(design),
              ElementsAre(Pair("first", "q"), Pair("loose", ""), Pair("second", "q"),
                          Pair("tied", ""), Pair("u.clk", "clk"), Pair("v.clk", "clk")));
}

TEST(BlifDesign, GivesEachNetItsInstanceAndLine) {
  const Design design = DesignFiles("d.blif",
                                    ".model top\n.inputs a\n.outputs z\n.subckt mid i=a o=z\n"
                                    ".cname cpu\n.end\n"
                                    ".model mid\n.inputs i\n.outputs o\n.subckt leaf x=i y=t\n"
                                    ".names t o\n0 1\n.end\n"
                                    ".model leaf\n.inputs x\n.outputs y\n.names x y\n0 1\n.end\n")
                            .test("0")
                            .design;
  std::vector<std::tuple<std::string, std::string, std::uint32_t>> places;
  for (const NetId net : design.nets()) {
    const Origin& origin = design.origin_of(net);
    places.emplace_back(design.name_of(net), design.instances[origin.instance], origin.line);
  }
  EXPECT_THAT(places, ElementsAre(std::tuple("a", "", 2U), std::tuple("z", "cpu", 11U),
                                  std::tuple("cpu/t", "cpu.leaf_1", 17U)));
  EXPECT_THAT(other_names_in(design),
              ElementsAre(Pair("cpu/i", "a"), Pair("cpu/leaf_1/x", "a"),
                          Pair("cpu/leaf_1/y", "cpu/t"), Pair("cpu/o", "z")));
}

Design with_cells(const std::string& body) {
  const auto read = [](const std::string& text, const std::map<std::string, Design>& cells) {
    const TextFile file{"d.blif", ".model m\n" + text + "\n.end\n", ""};
    return read_blif_design({&file, 1}, "", {}, cells);
  };
  return read(
      ".inputs clk a b\n.outputs y\n" + body,
      {{"NAND", read(".inputs A B\n.outputs Y\n.names A B t\n11 1\n.names t Y\n0 1", {})},
       {"INV", read(".inputs A\n.outputs Y\n.names A Y\n0 1", {})},
       {"DFF", read(".inputs C D\n.outputs Q QN\n.latch D Q re C 1\n.names Q QN\n0 1", {})}});
}

TEST(BlifDesign, ExpandsLibraryCellsWithABufferForEachInput) {
  DesignTest test{with_cells(
      ".gate NAND A=a B=b Y=n\n.cname g\n.gate INV A=clk Y=late\n.subckt DFF C=late D=n Q=y")};
  std::map<std::string, Provenance> nets;
  for (const NetId net : test.design.nets())
    nets[test.design.name_of(net)] = test.design.origin_of(net).provenance;
  using enum Provenance;
  EXPECT_THAT(nets, ElementsAre(Pair("DFF_3/D", Pin), Pair("a", Written), Pair("b", Written),
                                Pair("clk", Written), Pair("g/A", Pin), Pair("g/B", Pin),
                                Pair("g/t", Hidden), Pair("n", Written), Pair("y", Written)));
  EXPECT_TRUE(test.design.registers.at(0).falling_edge);
  test.vectors = {2, 3, {Logic::One, Logic::One, Logic::Zero, Logic::One, Logic::One, Logic::One}};
  test.roles = {OutputRole::Observed};
  EXPECT_EQ(rows_of(prepare(test)->responses()), "1 0 1");
  for (const auto& [body, cause] :
       {std::pair(".gate NAND A=a Y=y", "d.blif:4: pin B of this NAND is not connected"),
        {".gate DFF D=a Q=y", "d.blif:4: pin C of this DFF is not connected"},
        {".gate NAND A=a B=b t=y", "d.blif:4: cell NAND: unknown pin 't'"}}) {
    const std::string text = body;
    EXPECT_THAT(input_error([&] { with_cells(text); }), StartsWith(cause));
  }
}

TEST(BlifDesign, KnowsTheFlipFlopsOfYosysAndTheIce40) {
  // The vectors are d, e and r: load 1, hold, reset without enable, load 0 under reset, idle.
  for (const auto& [cell, expected] : {std::pair("$_DFFE_PP_ E=e", "x 1 1 1 0"),
                                       {"$_DFFE_PN_ E=e", "x x 0 0 0"},
                                       {"$_DFF_PP1_ R=r", "x 1 1 1 1"},
                                       {"$_DFFE_PP0P_ E=e R=r", "x 1 0 0 0"},
                                       {"$_DFFSR_PPP_ S=e R=r", "1 1 0 0 0"},
                                       {"$_SDFF_PN1_ R=r", "x 1 1 0 0"},
                                       {"$_SDFFE_PP0P_ E=e R=r", "x 1 1 0 0"},
                                       {"$_SDFFCE_PP0P_ E=e R=r", "x 1 1 1 0"},
                                       {"SB_DFFESR E=e R=r", "0 1 1 1 0"},
                                       {"SB_DFFSS S=r", "0 1 0 1 1"},
                                       {"SB_DFFER E=e R=r", "0 1 0 0 0"}}) {
    EXPECT_EQ(blif(std::string(".inputs c d e r\n.outputs q\n.subckt ") + cell + " C=c D=d Q=q")
                  .responses("110 000 001 011 000"),
              expected)
        << cell;
  }
}

TEST(BlifDesign, ReadsAnIce40TableWithI0AsItsLowestBit) {
  EXPECT_EQ(
      blif(".inputs a b\n.outputs y\n.gate SB_LUT4 I0=a I2=b O=y\n.param LUT_INIT 1111111111000010")
          .responses(kAllPairs),
      "0 0 1 0");
}

TEST(BlifDesign, RefusesWithLineAndCause) {
  const std::string wide = ".names a a a a a a a a a a a a a a a a a y\n";
  EXPECT_EQ(blif(".inputs a\n.outputs y\n" + wide + "11111111111111111 1").responses("0 1"), "0 1");
  for (const auto& [text, cause] : std::vector<std::pair<std::string, std::string>>{
           {".names open alias\n1 1\n.names alias y\n0 1", ":4: nothing drives net 'open'"},
           {".names a y\n1 1\n.names b y\n1 1", ":6: net 'y' is already driven by line 4"},
           {".names a b y\n1 11", ":5: a row of this cover needs 2"},
           {".latch y a", ":4: net 'a' is already an input"},
           {".latch a y as b", ":4: a latch of type 'as'"},
           {".latch a y re a\n.latch a z re b\n.latch a w", ":6: register 'w' names no clock"},
           {".names a b g\n11 1\n.latch a y re g",
            ":6: register 'y' is clocked by logic on the inputs 'a', 'b'"},
           {".subckt nand2 A=a Y=y", ":4: 'nand2' is neither a model"},
           {".subckt $_AND_ A=a Y=y", ":4: pin B of this $_AND_ is not connected"},
           {".subckt top a=a y=y", ":4: model 'top' contains itself"},
           {".start_kiss", ":4: '.start_kiss' is not supported"}}) {
    EXPECT_THAT(blif(".inputs a b\n.outputs y\n" + text).refusal(), StartsWith("d.blif" + cause));
  }
  EXPECT_THAT(DesignFiles("d.blif", ".inputs a\n.outputs y\n.names a y\n").refusal(),
              HasSubstr("cut short"));
}

TEST(Verilog, KeepsTheUsersGatesAndTheirRedundancy) {
  DesignFiles files = verilog(
      "module m(input a, b, c, output y); wire p, q;\n"
      "nand (p, a, b, c); not (q, p); assign y = q | (a & b); endmodule");
  const Design design = files.test("000").design;
  std::multiset<std::pair<DriverKind, std::size_t>> gates;
  for (const NetId net : design.nets()) {
    if (design[net].kind != DriverKind::Input)
      gates.emplace(design[net].kind, design[net].pin_count);
  }
  EXPECT_THAT(gates, ElementsAre(std::pair(DriverKind::And, 2), std::pair(DriverKind::Nand, 3),
                                 std::pair(DriverKind::Or, 2), std::pair(DriverKind::Not, 1)));
  EXPECT_EQ(files.responses("011 110"), "0 1");
}

TEST(Verilog, OrdersPortsAsDeclaredAndBusesFromTheLeft) {
  EXPECT_EQ(
      verilog("module m(input [2:1] z, input [0:1] a, output [2:0] sum, output k, output same);\n"
              "assign sum = z + a, k = 1, same = a[0]; endmodule")
          .responses("0110 1111 1001"),
      "01111 11011 01110");
}

TEST(Verilog, ReadsStartValuesMemoriesIncludesAndSeveralFiles) {
  DesignFiles files = verilog(
      "`include \"width.vh\"\nmodule top(input clk, rst, a, d, output reg q = 1, output m);\n"
      "always @(posedge clk or posedge rst) if (rst) q <= 0; else q <= d;\n"
      "ram #(`WORDS) r(clk, a, d, m); endmodule");
  files.folder.write("width.vh", "`define WORDS 2\n");
  files.folder.write("ram.v",
                     "module ram #(parameter N = 1)(input clk, a, d, output o); reg w [0:N-1];\n"
                     "always @(posedge clk) w[a] <= d; assign o = w[a]; endmodule");
  files.options.files.push_back(files.folder / "ram.v");
  EXPECT_EQ(files.responses("001 110 000 010"), "1x 0x 01 00");
}

TEST(Verilog, ReadsMemoriesThatAreFilledAtTheStartOrHaveAnOddDepth) {
  DesignFiles files = verilog(
      "module m(input clk, input [1:0] a, output [1:0] y, output z);\n"
      "reg [1:0] rom [0:2]; reg bits [0:3]; integer i; initial $readmemh(\"rom.hex\", rom);\n"
      "initial for (i = 0; i < 4; i = i + 1) bits[i] = i & 1;\n"
      "always @(posedge clk) bits[a] <= !z; assign y = rom[a], z = bits[a]; endmodule");
  files.folder.write("rom.hex", "3 0 2\n");
  EXPECT_EQ(files.responses("00 01 10 11 00"), "110 001 100 xx1 111");
}

TEST(Verilog, HashesTheFilesThatItIncludesAndLoadsHoweverTheyAreSaved) {
  DesignFiles files = verilog(
      "module m(input a, output [1:0] y); reg [1:0] rom [0:1]; assign y = rom[a];\n"
      "`include \"a b.vh\"\nendmodule");
  files.folder.write("a b.vh", "initial $readmemh(\"rom.hex\", rom);\r\n");
  files.folder.write("rom.hex", "// words\r\n1\r\n2\r\n");
  EXPECT_EQ(files.responses("0 1"), "01 10");
  const InputHashes hashes = read_design_input(files.options, nullptr, true).front().hashes;
  EXPECT_EQ(hashes.size(), 4);
  EXPECT_TRUE(hashes.contains(files.folder / "a b.vh"));

  using namespace std::string_literals;
  for (const std::string& words : {"\xef\xbb\xbf// words\n1\n2"s, "\xff\xfe\x31\0\n\0\x32\0"s}) {
    files.folder.write("rom.hex", words);
    EXPECT_EQ(files.responses("0 1"), "01 10");
  }
  files.folder.write("a b.vh", "\xef\xbb\xbfinitial $readmemh(\"rom.hex\", rom);\n");
  EXPECT_EQ(files.responses("0 1"), "01 10");
  files.folder.write("a b.vh", "\xff\xfe;\0"s);
  EXPECT_THAT(files.refusal(), StartsWith("a b.vh: is included as it is stored"));
}

TEST(Verilog, LeavesOutAssertions) {
  DesignFiles files(
      "d.sv",
      "module m(input a, b, output y); assign y = a ^ b; always @* assert(!(a & b)); endmodule");
  EXPECT_THAT(files.test("00").design.net_names, ElementsAre("a", "b", "y"));
}

TEST(Verilog, NeedsATopWhereSeveralModulesCouldBeIt) {
  DesignFiles files = verilog(
      "module p(input a, output y); assign y = a; endmodule\n"
      "module n(input a, output y); assign y = !a; endmodule");
  EXPECT_THAT(files.refusal(), HasSubstr("name the design with --top"));
  files.options.top = "n";
  EXPECT_EQ(files.responses("0 1"), "1 0");
}

TEST(Verilog, RefusesWithLineAndCause) {
  for (const auto& [body, cause] :
       {std::pair("assign = ;", "d.v:2: "),
        {"wire w; always @* y = a & w;", "d.v:2: nothing drives net 'w'"},
        {"wire w = a & b; assign w = 1; always @* y = w;", "conflicting drivers"},
        {"missing u(a, y);", "missing"}}) {
    EXPECT_THAT(verilog(std::string("module m(input a, b, output reg y);\n") + body + "\nendmodule")
                    .refusal(),
                AllOf(StartsWith("d.v:"), HasSubstr(cause)));
  }
  DesignFiles files = verilog("module m(inout p); assign p = 1; endmodule");
  files.options.top = "m; help";
  EXPECT_THAT(files.refusal(), StartsWith("unknown module"));
}

}  // namespace
}  // namespace fabfault
