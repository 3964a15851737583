// How 0, 1, X and undriven pass through gates, tables and the muxes of a CLB.
#include "tests/sim/semantics.h"

namespace fabfault {
namespace {

// This serves the cases in all the files semantics_*_test.cpp.
INSTANTIATE_TEST_SUITE_P(Engines, Semantics, testing::ValuesIn(engines_under_test()),
                         [](const auto& instance) { return instance.param; });

TEST_P(Semantics, TablesAreAddressedWithPinOneLowest) {
  // The pins count from 0 to 15, so each table is read out from its lowest bit.
  set("R1C1/CLB", "F=0x6C5A G=0x1E87");
  for (const std::string table : {"R1C1/F", "R1C1/G"}) {
    apply(table + "1", "0101010101010101");
    apply(table + "2", "0011001100110011");
    apply(table + "3", "0000111100001111");
    apply(table + "4", "0000000011111111");
  }
  watch("R1C1/X R1C1/Y");
  EXPECT_EQ(good(), "0101101000110110 1110000101111000");
}

TEST_P(Semantics, TableIsUnknownOnlyIfItsCandidatesDiffer) {
  // F1 AND F2: a 0 decides, and F3 does not matter.
  set("R1C1/CLB", "F=0x8888");
  apply("R1C1/F1", "xx01x1");
  apply("R1C1/F2", "01xxx1");
  apply("R1C1/F3", "x");
  watch("R1C1/X");
  EXPECT_EQ(good(), "0x0xx1");
}

TEST_P(Semantics, TwoInputsOnOneNetCountAsTwo) {
  // a XOR a is 0 for either value, but two unknown inputs could select any entry.
  set("R1C1/CLB", "F=0x6666");
  input("a", "01x");
  drive("R1C1/F1", "a");
  drive("R1C1/F2", "a");
  gate("same", "a a", "00 11");
  watch("R1C1/X");
  observe("same");
  EXPECT_EQ(good(), "00x 11x");
}

TEST_P(Semantics, UnknownPassesOneGateAtATime) {
  // a OR NOT a, as two gates and as one cover.
  input("a", "01x");
  gate("two_gates", "a not_a", "1- -1");
  gate("not_a", "a", "0");
  gate("one_cover", "a", "0 1");
  observe("two_gates");
  observe("one_cover");
  EXPECT_EQ(good(), "11x 111");
}

TEST_P(Semantics, UnknownPassesOneTableAtATime) {
  // H is F XOR G, and both copy one net.
  set("R1C1/CLB", "F=0xAAAA G=0xAAAA H=0x5A X=H");
  input("a", "01x");
  drive("R1C1/F1", "a");
  drive("R1C1/G1", "a");
  watch("R1C1/X");
  EXPECT_EQ(good(), "00x");
}

TEST_P(Semantics, CoverIsKnownWhereItsCubesTogetherDecide) {
  // A mux with an unknown select is known if both data inputs agree. No single cube shows that.
  input("select", "x");
  input("a", "0011x");
  input("b", "01011");
  gate("mux", "select a b", "01- 1-1");
  gate("inverted", "select a b", "01- 1-1", false);
  observe("mux");
  observe("inverted");
  EXPECT_EQ(good(), "0xx1x 1xx0x");
}

TEST_P(Semantics, WidestCoverFollowsTheSameRule) {
  // Fifteen inputs are unknown. The last decides an AND with 0, and an OR with 1.
  std::string inputs;
  for (int i = 0; i < 15; ++i) inputs += "a ";
  input("a", "x");
  input("b", "01");
  gate("all", inputs + "b", std::string(16, '1'));
  gate("any", inputs + "b", std::string(16, '0'), false);
  observe("all");
  observe("any");
  EXPECT_EQ(good(), "0x x1");
}

TEST_P(Semantics, CoversWithoutInputsAreConstants) {
  constant("low", false);
  constant("high", true);
  observe("low");
  observe("high");
  EXPECT_EQ(good(), "0 1");
}

TEST_P(Semantics, UndrivenBecomesAValueAtAPinOrAHarnessInput) {
  // X inverts the unconnected F1. Y is constant 1 whatever its pins read.
  set("R1C1/CLB", "F=0x5555 G=0xFFFF");
  watch("R1C1/X R1C1/Y R2C2/HS1");
  EXPECT_EQ(good(Logic::Zero), "1 1 0");
  EXPECT_EQ(good(Logic::One), "0 1 1");
  EXPECT_EQ(good(Logic::X), "x 1 x");
}

TEST_P(Semantics, SiteThatIsNotMentionedDrivesNothing) {
  // With default settings a CLB in use gives 0.
  set("R1C1/CLB");
  watch("R1C1/X R1C2/X");
  EXPECT_EQ(good(Logic::One), "0 1");
}

TEST_P(Semantics, EachControlMuxPicksAnyControlPin) {
  // Pin Cn is high in cycle n alone. H shows H1 or, through H0, SR; the bypasses show DIN and EC.
  const std::vector<std::string> pulse = {"1000", "0100", "0010", "0001"};
  const auto pin = [](std::size_t n) { return "C" + std::to_string(n % 4 + 1); };
  for (std::size_t n = 0; n < 4; ++n) apply("R1C1/" + pin(n), pulse[n]);
  set("R1C1/CLB", "X=H XQ=DIN YQ=EC H0=SR");
  watch("R1C1/X R1C1/XQ R1C1/YQ");
  for (std::size_t n = 0; n < 4; ++n) {
    set("R1C1/CLB",
        "H1=" + pin(n) + " DIN=" + pin(n + 1) + " EC=" + pin(n + 2) + " SR=" + pin(n + 3));
    const std::string bypasses = " " + pulse[(n + 1) % 4] + " " + pulse[(n + 2) % 4];
    set("R1C1/CLB", "H=0xCC");
    EXPECT_EQ(good(), pulse[n] + bypasses);
    set("R1C1/CLB", "H=0xAA");
    EXPECT_EQ(good(), pulse[(n + 3) % 4] + bypasses);
  }
}

TEST_P(Semantics, MuxesAroundTableH) {
  // F, G, SR and DIN each have a cycle of their own. 0xAA copies H0, and 0xF0 copies H2.
  set("R1C1/CLB", "F=0xAAAA G=0xAAAA SR=C1 DIN=C2");
  apply("R1C1/F1", "1000");
  apply("R1C1/G1", "0100");
  apply("R1C1/C1", "0010");
  apply("R1C1/C2", "0001");
  watch("R1C1/X R1C1/Y");
  set("R1C1/CLB", "X=F Y=H H=0xAA H0=G");
  EXPECT_EQ(good(), "1000 0100");
  set("R1C1/CLB", "H0=SR");
  EXPECT_EQ(good(), "1000 0010");
  set("R1C1/CLB", "X=H Y=G H=0xF0 H2=F");
  EXPECT_EQ(good(), "1000 0100");
  set("R1C1/CLB", "H2=DIN");
  EXPECT_EQ(good(), "0001 0100");
}

TEST_P(Semantics, EachFlipFlopPicksItsOwnData) {
  // F, G, H and DIN are high in cycles 1 to 4 in turn, and a flip-flop shows that a cycle later.
  set("R1C1/CLB", "F=0xAAAA G=0xAAAA H=0xCC H1=C1 DIN=C2");
  apply("R1C1/F1", "10000");
  apply("R1C1/G1", "01000");
  apply("R1C1/C1", "00100");
  apply("R1C1/C2", "00010");
  drive("R1C1/K", "clock");
  watch("R1C1/XQ R1C1/YQ");
  set("R1C1/CLB", "FFX_D=F FFY_D=G");
  EXPECT_EQ(good(), "01000 00100");
  set("R1C1/CLB", "FFX_D=G FFY_D=H");
  EXPECT_EQ(good(), "00100 00010");
  set("R1C1/CLB", "FFX_D=H FFY_D=DIN");
  EXPECT_EQ(good(), "00010 00001");
  set("R1C1/CLB", "FFX_D=DIN FFY_D=F");
  EXPECT_EQ(good(), "00001 01000");
}

}  // namespace
}  // namespace fabfault
