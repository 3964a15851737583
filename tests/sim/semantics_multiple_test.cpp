// Multiple faults. The wires are those of semantics_faults_test.cpp.
#include "tests/sim/semantics.h"

namespace fabfault {
namespace {

TEST_P(Semantics, FaultsCanMaskEachOther) {
  // X is F1 XOR F2, and both are 0.
  set("R1C1/CLB", "F=0x6666");
  watch("R1C1/X");
  EXPECT_EQ(outcome("sa1:R1C1/F1"), detected_in(1));
  EXPECT_EQ(outcome("sa1:R1C1/F1+sa1:R1C1/F2"), kUndetected);
}

TEST_P(Semantics, NearestStuckWireUpstreamDecides) {
  route("R1C1/HS2 R1C2/HS2 R1C3/HS2");
  apply("R1C1/HS2", "01");
  watch("R1C2/HS2 R1C3/HS2");
  EXPECT_EQ(faulty("sa0:R1C1/HS2+sa1:R1C3/HS2"), "00 11");
}

TEST_P(Semantics, NetsAreJudgedAfterTheCuts) {
  // Cut from its driver, the rest counts as one wire, so its far end reaches back.
  route("R1C1/HS2 R1C2/HS2 R1C3/HS2");
  apply("R1C1/HS2", "01");
  watch("R1C1/HS2 R1C2/HS2");
  EXPECT_EQ(faulty("sa1:R1C3/HS2"), "01 01");
  EXPECT_EQ(faulty("sa1:R1C3/HS2+stuck-off:R1C1/HS2~R1C2/HS2"), "01 11");
  EXPECT_EQ(faulty("sa1:R1C3/HS2+open:R1C1/HS2@R1C2"), "01 11");
}

TEST_P(Semantics, TwoOpensMakeThreePieces) {
  apply("R1C1/HL4", "01");
  watch("R1C0/HL4 R1C1/HL4 R1C2/HL4");
  EXPECT_EQ(faulty("open:R1C0/HL4@R1C1+open:R1C0/HL4@R1C2", Logic::X), "xx 01 xx");
}

TEST_P(Semantics, BridgeTouchesThePieceInItsOwnTile) {
  // The bridge lies in R1C0, the first tile of both. The open parts that from HL4's driver.
  apply("R1C2/HL4", "0011");
  apply("R1C2/HL5", "0101");
  watch("R1C0/HL4 R1C2/HL4 R1C2/HL5");
  EXPECT_EQ(faulty("bridge-and:R1C0/HL4~R1C0/HL5+open:R1C0/HL4@R1C1"), "0101 0011 0101");
}

TEST_P(Semantics, StuckWireIsStuckInAllItsPieces) {
  apply("R1C0/HL4", "01");
  watch("R1C0/HL4 R1C2/HL4");
  EXPECT_EQ(faulty("sa1:R1C0/HL4+open:R1C0/HL4@R1C1"), "11 11");
}

TEST_P(Semantics, SwitchThatIsStuckOffAndOnIsAShort) {
  // The cut comes first, so the ends are in two nets. The far one is idle and takes the value.
  route("R1C1/HS2 R1C2/HS2");
  apply("R1C1/HS2", "01");
  watch("R1C1/HS2 R1C2/HS2");
  const std::string both = "stuck-off:R1C1/HS2~R1C2/HS2+stuck-on-and:R1C1/HS2~R1C2/HS2";
  EXPECT_EQ(faulty(both, Logic::X), "01 01");
  // Unlike a sound switch, it lets the far side act on the near one.
  EXPECT_EQ(faulty(both + "+sa0:R1C2/HS2"), "00 00");
}

TEST_P(Semantics, StuckOnSwitchCanBypassACut) {
  route("R1C1/HS2 R1C2/VS2 R1C2/HS2");
  apply("R1C1/HS2", "01");
  watch("R1C2/HS2");
  EXPECT_EQ(faulty("stuck-off:R1C2/VS2~R1C2/HS2+stuck-on-or:R1C1/HS2~R1C2/HS2", Logic::X), "01");
}

TEST_P(Semantics, StuckWireKeepsItsValueAndFeedsItsBridge) {
  apply("R1C1/HS2", "0011");
  apply("R1C1/HS3", "0101");
  watch("R1C1/HS2 R1C1/HS3");
  EXPECT_EQ(faulty("sa1:R1C1/HS2+bridge-and:R1C1/HS2~R1C1/HS3"), "1111 0101");
  EXPECT_EQ(faulty("sa0:R1C1/HS2+bridge-and:R1C1/HS2~R1C1/HS3"), "0000 0000");
  // An idle neighbour, too, once it is stuck.
  EXPECT_EQ(faulty("sa1:R1C1/HS4+bridge-or:R1C1/HS3~R1C1/HS4"), "0011 1111");
}

TEST_P(Semantics, WiresThatCountAsOneAndAreStuckApartAreUnknown) {
  // The X also goes into the bridge, where only a 0 beats it.
  route("R1C1/HS2 R1C2/HS2");
  apply("R1C1/HS3", "01");
  watch("R1C1/HS2 R1C2/HS2 R1C1/HS3");
  EXPECT_EQ(faulty("sa0:R1C1/HS2+sa1:R1C2/HS2+bridge-and:R1C1/HS2~R1C1/HS3"), "xx xx 0x");
}

TEST_P(Semantics, BridgesThatShareAWireFormOneGroup) {
  // The outer wires meet through the idle one between them.
  apply("R1C1/HS2", "0011");
  apply("R1C1/HS4", "0101");
  watch("R1C1/HS2 R1C1/HS3 R1C1/HS4");
  const std::string both = "bridge-and:R1C1/HS2~R1C1/HS3+bridge-and:R1C1/HS3~R1C1/HS4";
  EXPECT_EQ(faulty(both), "0001 0001 0001");
  // They still do if that one is stuck.
  EXPECT_EQ(faulty(both + "+sa1:R1C1/HS3"), "0001 1111 0001");
}

TEST_P(Semantics, BridgesOnWiresThatCountAsOneFormOneGroup) {
  route("R1C1/HS3 R1C2/HS3");
  apply("R1C1/HS2", "0011");
  apply("R1C2/HS4", "0101");
  watch("R1C1/HS2 R1C2/HS4");
  EXPECT_EQ(faulty("bridge-or:R1C1/HS2~R1C1/HS3+bridge-or:R1C2/HS3~R1C2/HS4"), "0111 0111");
  EXPECT_EQ(faulty("bridge-and:R1C1/HS2~R1C1/HS3+bridge-or:R1C2/HS3~R1C2/HS4"), "0xx1 0xx1");
}

TEST_P(Semantics, BridgesAlongADrivenNetActInTurn) {
  // The first gives a AND b, and that arrives at the second, which ORs in c.
  route("R1C1/HS3 R1C2/HS3");
  apply("R1C1/HS3", "01010101");
  apply("R1C1/HS2", "00110011");
  apply("R1C2/HS4", "00001111");
  watch("R1C1/HS2 R1C2/HS4");
  EXPECT_EQ(faulty("bridge-and:R1C1/HS2~R1C1/HS3+bridge-or:R1C2/HS3~R1C2/HS4"),
            "00010001 00011111");
}

TEST_P(Semantics, OneWaySwitchAddsItsSourceToTheGroupOfItsDestination) {
  // VL6 reaches HS2, and so HS3, but is not changed itself.
  apply("R1C1/HS2", "01010101");
  apply("R1C1/HS3", "00110011");
  apply("R1C1/VL6", "00001111");
  watch("R1C1/HS3 R1C1/VL6");
  EXPECT_EQ(faulty("bridge-and:R1C1/HS2~R1C1/HS3+stuck-on-and:R1C1/VL6~R1C1/HS2"),
            "00000001 00001111");
}

TEST_P(Semantics, OneWaySwitchPassesWhatItsSourceCarries) {
  // The source is in an OR group of its own, and F4 gets the result.
  apply("R1C1/HS2", "0011");
  apply("R1C1/HS3", "0101");
  watch("R1C1/F4");
  EXPECT_EQ(faulty("bridge-or:R1C1/HS2~R1C1/HS3+stuck-on-and:R1C1/HS2~R1C1/F4"), "0111");
}

TEST_P(Semantics, PathThroughRoutingAloneIsALoop) {
  // The nets run in opposite directions, so each bridge feeds the other. Only a 0 breaks the loop.
  route("R1C1/HS2 R1C2/HS2");
  route("R1C2/HS3 R1C1/HS3");
  apply("R1C1/HS2", "1001");
  apply("R1C2/HS3", "1011");
  watch("R1C2/HS2");
  EXPECT_EQ(faulty("bridge-and:R1C1/HS2~R1C1/HS3+bridge-and:R1C2/HS2~R1C2/HS3"), "x00x");
}

TEST_P(Semantics, LoopOfIdleWiresIsUnknown) {
  // Evaluation starts from X, and nothing in the loop ever replaces it.
  watch("R1C1/HS2");
  EXPECT_EQ(faulty("stuck-on-and:R1C1/VL6~R1C1/HS2+stuck-on-and:R1C1/HS2~R1C1/VL6"), "x");
}

}  // namespace
}  // namespace fabfault
