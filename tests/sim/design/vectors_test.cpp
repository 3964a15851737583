#include "sim/stimulus/vcd_vectors.h"
#include "tests/design_files.h"

namespace fabfault {
namespace {

using ::testing::HasSubstr;
using ::testing::StartsWith;

class VectorFiles : public testing::Test, protected DesignFiles {
 protected:
  VectorFiles()
      : DesignFiles("d.blif",
                    ".model m\n.inputs clk en d[0] d[1]\n.outputs q\n"
                    ".subckt $_DFF_PP0_ C=clk R=en D=d[0] Q=q\n.end\n") {}

  std::string vectors(std::string_view text) { return rows_of(read(text).test.vectors); }

  static std::string scope(const std::string& name, const std::string& codes) {
    return "$scope module " + name + " $end $var wire 1 " + codes[0] + " clk $end $var reg 1 " +
           codes[1] + " en $end\n$var wire 2 " + codes[2] + " d [1:0] $end $var wire 1 " +
           codes[3] + " q $end\n";
  }
  static std::string dump(const std::string& changes) {
    return scope("tb", "!#$%") + "$upscope $end $enddefinitions $end\n" + changes;
  }
};

TEST_F(VectorFiles, TakeNumbersCommentsAndSeparators) {
  EXPECT_EQ(vectors("* title\r\n  1: 01x\r\n\r\n# note\r\n1 0 X // why\r\n0,0;1\r\n17 : 1_11"),
            "01x 10x 001 111");
}

TEST_F(VectorFiles, TakeAHeaderOfInputsAndBuses) {
  EXPECT_EQ(vectors("cycle;d;\"en\"\n1;10;0\n;;\n2;0x1;x\n3;'x1;1\n"), "001 x10 11x");
  EXPECT_EQ(vectors("d[1] en d[0]\n1 0 0\n"), "001");
}

TEST_F(VectorFiles, TakeATitleAboveTheHeader) {
  for (const std::string title : {"Night run,,\n", "sep=,\n", "2026-03-31\n\n", "Test of en\nen\n",
                                  "\"Two\nlines\",,\n", "Écrit à 12:30\n", "xor test\n"})
    EXPECT_EQ(vectors(title + "d,en\n10,0\n"), "001") << title;
}

TEST_F(VectorFiles, TakeAColumnWithoutANameAndARepeatedHeader) {
  EXPECT_EQ(vectors(",en,d\n0,1,10\n1,0,00\n,en,d\n2,1,11\n"), "101 000 111");
}

TEST_F(VectorFiles, TakeWhatSpreadsheetsAndScriptsAdd) {
  for (const std::string text :
       {"sep=;\n1;0;1", "en d\t# names\n1 10\t# reset", "\ten\td\n0\t1\t10", "\ten\td\n\t1\t10",
        "\"# so, a comment\",\nen,d\n\"* and, this\",\n#0,00\n###\n1,10", "# en, d\n101",
        "# d, en\nen,d\n1,10"})
    EXPECT_EQ(vectors(text), "101") << text;
}

TEST_F(VectorFiles, TakeAHeaderOfNamesThatLookLikeValues) {
  folder.write("d.blif", ".model m\n.inputs x0 x1\n.outputs x0\n.end\n");
  EXPECT_EQ(vectors("x1,x0\n1,0"), "01");
  folder.write("d.blif", ".model m\n.inputs x0[1] x0[0] x1[1] x1[0]\n.outputs x0[0]\n.end\n");
  EXPECT_EQ(vectors("x1,x0\n00,10"), "1000");
}

TEST_F(VectorFiles, WarnOfCyclesThatAreOutOfOrder) {
  vectors("cycle,en,d\n0,0,00\n1,0,00\ncycle,en,d\n1,0,00");
  EXPECT_EQ(warnings, "");
  vectors("cycle,en,d\n1,0,00\n10,0,00\n100,0,00");
  EXPECT_THAT(warnings, testing::EndsWith(
                            "vectors:3: cycle 10 follows cycle 1, but each row is the next cycle"));
}

TEST_F(VectorFiles, AreRefusedWithLineAndCause) {
  for (const auto& [text, cause] :
       {std::pair("000\n0000",
                  "vectors:2: the vector has 4 values, but the design has 3 inputs besides"),
        {"000\n020", "vectors:2: expected 0, 1 or x at '20'"},
        {"# nothing", "vectors: holds no vectors"},
        {"en,d[0]\n0,0", "vectors:1: the header has no column for input 'd[1]'"},
        {"en,dd\n0,00", "vectors:1: in the header: unknown input 'dd'"},
        {"clk,en,d\n0,0,00", "vectors:1: 'clk' is the clock"},
        {"Title\nen,dd\n0,00\n0,0x3", "vectors:2: in the header: unknown input 'dd'"},
        {"Title\n000", "vectors:1: in the header: unknown input 'Title'"},
        {"020\n000", "vectors:1: expected 0, 1 or x at '20'"},
        {"000\nen,d\n0,00", "vectors:2: expected 0, 1 or x at 'en,d'"},
        {"en,d\n0,01\nd,en\n01,0", "vectors:3: 'en' takes 1 of"},
        {"en,d\n0,1", "vectors:2: 'd' takes 2 of 0, 1 and x"},
        {"en,d\n0,0x4", "vectors:2: 'd' takes 2 of 0, 1 and x"},
        {"en,d\n0,00\n#N/A,01", "vectors:3: '#N/A' is a spreadsheet's error"},
        {"000\n###;0;1", "vectors:2: '###' is a spreadsheet's error"},
        {"# d,en\n0,0,1", "vectors:1: this comment names the inputs in another order"},
        {"E,D\n0,00", "vectors:1: in the header: unknown input 'E'"},
        {"en,d\n\"0,00", "vectors:2: a double quote is never closed"},
        {"en,d\n0", "vectors:2: the row has 1 cells"}}) {
    EXPECT_THAT(refusal(text), StartsWith(cause));
  }
}

TEST_F(VectorFiles, ADumpGivesWhatStoodJustBeforeEachRisingEdge) {
  const DesignInput input =
      read(dump("#0 $dumpvars 1! 0# b1 $ x% $end #5 0! #10 1# b10 $ 1% #10 1! #15 0! bz $ #20 1! "
                "#25 0! #30 1! 0!"));
  EXPECT_EQ(rows_of(input.test.vectors), "010 1xx");
  EXPECT_EQ(rows_of(input.recorded.value_or(LogicTable())), "x 1");
}

TEST_F(VectorFiles, ADumpMayHaveTheOdditiesOfRealSimulators) {
  EXPECT_EQ(
      vectors("$date\r\n today\r\n$end $version SystemC 2.3 $end\r\n$scope module a::b.c $end\r\n"
              "$var real 64 r level $end $var string 1 s text $end $var wire 1 #1 clk $end\r\n"
              "$var wire 1 $ en $end $var wire 1 $ alias $end $var wire 1 0 \\d[0] $end\r\n"
              "$var wire 1 b d [1] $end $upscope $end $enddefinitions $end\r\n"
              "#0 L#1 H$ U0 b1 b r1.5 r sidle s\r\n#0.5 1#1 $comment 0$ $end\r\n"
              "#1.25 $dumpall 0#1 1$ 00 1b $end #2 1#1 #3 $dumpoff x#1 x$ $end"),
      "1x1 101");
}

TEST_F(VectorFiles, ScopesAreAmbiguousOnlyIfTheirValuesDiffer) {
  const std::string header = scope("tb", "abcd") + scope("dut", "afgh") + "$enddefinitions $end\n";
  EXPECT_EQ(vectors(header + "#0 0a 1b 1f b0 c b0 g #1 1a"), "100");
  const std::string differing = header + "#0 0a 1b 0f b0 c b0 g #1 1a";
  EXPECT_THAT(refusal(differing), HasSubstr("both 'tb' and 'tb.dut'"));
  options.scope = "dut";
  EXPECT_EQ(vectors(differing), "000");
  options.scope = "dot";
  EXPECT_THAT(refusal(differing), HasSubstr("unknown scope 'dot'"));
}

TEST_F(VectorFiles, ADumpGivesTheParametersOfTheDesignsOwnInstance) {
  Design design = test("000").design;
  const auto parameters = [&](const std::string& header) {
    TextStream stream(TextFile{"in",
                               header + "$enddefinitions $end $dumpall b1 A b10 B bx C b11 D $end "
                                        "#0 0! #1 1!",
                               ""});
    return read_vcd(stream, design, BusOrder::HighestIndex, options, nullptr).parameters;
  };
  const std::string bench = scope("tb", "!#$%") + "$var parameter 4 A W $end\n";
  const std::string own = scope("dut", "!#$%") +
                          "$var parameter 4 B W [3:0] $end $var parameter 2 C U $end\n"
                          "$var wire 3 D N [2:0] $end\n";
  const std::string inner = scope("core", "!#$%") + "$var parameter 4 D W $end\n";
  EXPECT_EQ(parameters(bench + own), (NamedValues{{"U", "xx"}, {"W", "0010"}}));
  EXPECT_EQ(parameters(bench), NamedValues());
  EXPECT_EQ(parameters(scope("m", "!#$%") + "$var parameter 2 A W $end\n").at("W"), "01");
  EXPECT_EQ(parameters("$version Generated by VerilatedVcd $end\n" + bench + own).at("N"), "011");
  design.other_names.push_back({"core.en", design.inputs[0]});
  EXPECT_EQ(parameters(bench + own + inner).at("W"), "0010");
}

TEST_F(VectorFiles, ADumpThatCannotBeTrustedIsRefused) {
  for (const auto& [changes, cause] :
       {std::pair("#0 0! #1 1! #2 $dumpoff $end #9 $dumpon $end",
                  "vectors:4: the dump was off after cycle 1"),
        {"#0 0! #1 1! #2 x! #3 1! #4", "vectors:4: the clock was unknown after cycle 1"},
        {"#5 0! #4 1!", "vectors:4: time goes back"},
        {"#0 0! #1 1! b10", "vectors:4: the last value has no code"},
        {"#0 0! 7#", "vectors:4: '7' is not the value of a bit"},
        {"#0 1! #1 0!", "vectors: the clock 'clk' never rises"}}) {
    EXPECT_THAT(refusal(dump(changes)), StartsWith(cause));
  }
  EXPECT_THAT(refusal("$var wire 1 ! clk $end $var wire 1 # en $end $enddefinitions $end"),
              HasSubstr("lacks 'd[0]'"));
  EXPECT_THAT(refusal("$var wire 1 ! clk"), HasSubstr("cut short"));
}

TEST_F(VectorFiles, APulseThatSamplingLosesIsRefusedIfARegisterWouldBeWrong) {
  EXPECT_EQ(vectors(dump("#0 0! 0# b0 $ #1 1# #2 0# #3 1!")), "000");
  EXPECT_THAT(warnings, HasSubstr("input 'en' pulses between the clock edges before cycle 1"));
  EXPECT_THAT(refusal(dump("#0 0! 0# b0 $ #1 1! #2 0! 1# #3 0# #4 1!")),
              HasSubstr("input 'en' pulses between the clock edges before cycle 2"));
  EXPECT_EQ(vectors(dump("#0 0! 0# b0 $ #1 1! #2 0! b1 $ #3 b0 $ #4 1!")), "000 000");
}

TEST_F(VectorFiles, AnInputThatAFallingEdgeWouldSeeOtherwiseIsRefused) {
  folder.edit("d.blif", "$_DFF_PP0_", "$_DFF_NP0_");
  vectors(dump("#0 0! 0# b0 $ #1 1! #2 0! b1 $ #3 1!"));
  EXPECT_EQ(warnings, "");
  EXPECT_EQ(vectors(dump("#0 0! 0# b0 $ #1 1! b10 $ #2 0! #3 1!")), "000 001");
  EXPECT_THAT(refusal(dump("#0 0! 0# b0 $ #1 1! b1 $ #2 0! #3 1!")),
              HasSubstr("input 'd[0]' changes while the clock is high in cycle 1"));
}

}  // namespace
}  // namespace fabfault
