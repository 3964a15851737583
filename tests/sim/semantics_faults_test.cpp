// Single faults, and what counts as detecting one.
//
// R1C1/HS2, R1C2/HS2 and R1C3/HS2 follow each other through two-way switches, and HS3 runs beside
// them. Each can feed F4 of its tile through a one-way switch.
#include <atomic>

#include "tests/sim/semantics.h"

namespace fabfault {
namespace {

TEST_P(Semantics, StuckWireActsOnlyDownstream) {
  route("R1C1/HS2 R1C2/HS2 R1C3/HS2");
  route("R1C1/HS2 R1C2/VS2");
  apply("R1C1/HS2", "01");
  watch("R1C1/HS2 R1C2/HS2 R1C3/HS2 R1C2/VS2");
  EXPECT_EQ(good(), "01 01 01 01");
  EXPECT_EQ(faulty("sa0:R1C2/HS2"), "01 00 00 01");
  EXPECT_EQ(faulty("sa1:R1C1/HS2"), "11 11 11 11");
}

TEST_P(Semantics, DownstreamIsAwayFromTheDriver) {
  route("R1C1/HS2 R1C2/HS2 R1C3/HS2");
  apply("R1C3/HS2", "01");
  watch("R1C1/HS2 R1C2/HS2 R1C3/HS2");
  EXPECT_EQ(faulty("sa1:R1C2/HS2"), "11 11 01");
}

TEST_P(Semantics, DriverlessNetIsOneWireExceptAtOneWaySwitches) {
  route("R1C1/HS2 R1C2/HS2 R1C3/HS2 R1C3/F4");
  apply("R1C2/HS3", "01");
  watch("R1C1/HS2 R1C3/HS2 R1C3/F4");
  EXPECT_EQ(faulty("sa1:R1C2/HS2"), "11 11 11");
  EXPECT_EQ(faulty("bridge-and:R1C2/HS2~R1C2/HS3"), "01 01 01");
  EXPECT_EQ(faulty("sa1:R1C3/F4"), "00 00 11");
}

TEST_P(Semantics, DriverlessNetIsOneWireBehindAOneWaySwitchToo) {
  // HL4 feeds VS2. Only with a driver on HL4 is R2C1/VS2 downstream of R1C1/VS2.
  route("R1C1/HL4 R1C1/VS2 R2C1/VS2");
  watch("R1C1/HL4 R1C1/VS2");
  EXPECT_EQ(faulty("sa1:R2C1/VS2"), "0 1");
  apply("R1C1/HL4", "0");
  EXPECT_EQ(faulty("sa1:R2C1/VS2"), "0 0");
}

TEST_P(Semantics, OpenLeavesThePartAwayFromTheDriverUndriven) {
  apply("R1C0/HL4", "01");
  watch("R1C0/HL4 R1C1/HL4 R1C2/HL4");
  EXPECT_EQ(faulty("open:R1C0/HL4@R1C2", Logic::Zero), "01 01 00");
  EXPECT_EQ(faulty("open:R1C0/HL4@R1C2", Logic::One), "01 01 11");
  EXPECT_EQ(faulty("open:R1C0/HL4@R1C1", Logic::X), "01 xx xx");
}

TEST_P(Semantics, OpenCanCutOffTheStartOfAWire) {
  // The driver comes through the matrix at the wire's far end, and F4 taps its first tile.
  route("R1C2/HS2 R1C1/HS2 R1C1/F4");
  apply("R1C2/HS2", "01");
  watch("R1C1/F4 R1C2/HS2_W");
  EXPECT_EQ(faulty("open:R1C1/HS2@R1C2", Logic::X), "xx 01");
}

TEST_P(Semantics, OpenInAnOutputPinSparesTheNearChannel) {
  set("R1C1/CLB", "F=0xFFFF");
  route("R1C1/X R1C1/VS3");
  route("R1C1/X R2C1/HS1");
  watch("R1C1/VS3 R2C1/HS1");
  EXPECT_EQ(faulty("open:R1C1/X@R2C1"), "1 0");
}

TEST_P(Semantics, StuckOffSwitchMattersOnlyIfItIsOn) {
  route("R1C1/HS2 R1C2/HS2 R1C2/F4");
  apply("R1C1/HS2", "01");
  watch("R1C2/HS2 R1C2/F4");
  EXPECT_EQ(faulty("stuck-off:R1C1/HS2~R1C2/HS2", Logic::One), "11 11");
  EXPECT_EQ(faulty("stuck-off:R1C2/HS2~R1C2/F4", Logic::X), "01 xx");
  EXPECT_EQ(faulty("stuck-off:R1C2/HS3~R1C2/F4", Logic::X), "01 01");
}

TEST_P(Semantics, BridgeGivesBothWiresTheAndOrOrOfWhatArrives) {
  route("R1C1/HS2 R1C2/HS2 R1C3/HS2");
  apply("R1C1/HS2", "001101");
  apply("R1C2/HS3", "0101xx");
  watch("R1C1/HS2 R1C3/HS2 R1C2/HS3");
  EXPECT_EQ(faulty("bridge-and:R1C2/HS2~R1C2/HS3"), "001101 00010x 0001??");
  EXPECT_EQ(faulty("bridge-or:R1C2/HS2~R1C2/HS3"), "001101 0111x1 0111??");
}

TEST_P(Semantics, UndrivenAddsNothingToABridge) {
  // The idle wire takes its neighbour's value, whatever undriven would be at a pin.
  apply("R1C1/HS2", "01");
  watch("R1C1/HS2 R1C1/HS3");
  EXPECT_EQ(faulty("bridge-and:R1C1/HS2~R1C1/HS3", Logic::Zero), "01 01");
  EXPECT_EQ(faulty("bridge-or:R1C1/HS2~R1C1/HS3", Logic::One), "01 01");
  // Two idle wires stay undriven.
  EXPECT_EQ(faulty("bridge-and:R1C1/HS3~R1C1/HS4", Logic::Zero), "01 00");
  EXPECT_EQ(faulty("bridge-or:R1C1/HS3~R1C1/HS4", Logic::One), "01 11");
}

TEST_P(Semantics, BridgeBetweenTwoNetsOfOneSignalChangesNothing) {
  input("a", "01");
  drive("R1C1/HS2", "a");
  drive("R1C1/HS3", "a");
  watch("R1C1/HS2 R1C1/HS3");
  EXPECT_EQ(faulty("bridge-and:R1C1/HS2~R1C1/HS3"), "01 01");
}

TEST_P(Semantics, ShortWithinOneNetDoesNothing) {
  // Each would otherwise feed a wire from one that is downstream of it, which is a loop.
  route("R1C1/HS2 R1C2/VS2 R1C2/HS2");
  route("R1C1/HS2 R1C1/F4");
  route("R1C2/HS2 R1C3/VS2 R2C3/HS2 R2C3/VL6 R1C3/HS2");
  apply("R1C1/HS2", "01");
  watch("R1C2/HS2 R1C1/F4 R1C3/HS2");
  EXPECT_EQ(faulty("stuck-on-and:R1C1/HS2~R1C2/HS2"), "01 01 01");
  EXPECT_EQ(faulty("stuck-on-or:R1C3/HS2~R1C3/VL6"), "01 01 01");
  EXPECT_EQ(faulty("stuck-on-or:R1C1/HS2~R1C2/VS2"), "01 01 01");
}

TEST_P(Semantics, BridgeWithinOneNetDoesNothing) {
  // XQ, which stays 1, feeds the neighbours VS8 and VD3 of R2C1 on separate branches.
  // As a group they would share the 0 that the second fault sends into one of them.
  set("R1C1/CLB", "FFX_SET=1");
  route("R1C1/XQ R1C1/VS8");
  route("R1C1/XQ R2C1/HD3 R2C1/VD3");
  route("R1C1/VS8 R2C1/VS8");
  watch("R2C1/VD3 R2C1/VS8");
  EXPECT_EQ(faulty("bridge-and:R2C1/VS8~R2C1/VD3+sa0:R1C1/VS8"), "1 0");
}

TEST_P(Semantics, TwoWaySwitchStuckOnIsABridge) {
  apply("R1C1/HS2", "0011");
  apply("R1C2/HS2", "0101");
  watch("R1C1/HS2 R1C2/HS2");
  EXPECT_EQ(faulty("stuck-on-and:R1C1/HS2~R1C2/HS2"), "0001 0001");
  EXPECT_EQ(faulty("stuck-on-or:R1C2/HS2~R1C1/HS2"), "0111 0111");
}

TEST_P(Semantics, OneWaySwitchStuckOnChangesOnlyItsDestination) {
  route("R1C1/HS2 R1C1/F4");
  apply("R1C1/HS2", "0011");
  apply("R1C1/HS5", "0101");
  watch("R1C1/F4 R1C1/HS2 R1C1/HS5");
  EXPECT_EQ(faulty("stuck-on-and:R1C1/HS5~R1C1/F4"), "0001 0011 0101");
  EXPECT_EQ(faulty("stuck-on-or:R1C1/HS5~R1C1/F4"), "0111 0011 0101");
}

TEST_P(Semantics, UndrivenAddsNothingToAStuckOnSwitch) {
  // F4 is driven and gains an idle source. G4 is idle and gains a driven one.
  route("R1C1/HS2 R1C1/F4");
  apply("R1C1/HS2", "01");
  watch("R1C1/F4 R1C1/G4");
  EXPECT_EQ(faulty("stuck-on-and:R1C1/HS5~R1C1/F4"), "01 00");
  EXPECT_EQ(faulty("stuck-on-and:R1C1/HS2~R1C1/G4"), "01 01");
}

TEST_P(Semantics, BridgeThatClosesALoopThroughLogic) {
  // X copies or inverts F2, and leaves on HS1 beside F2's own HS2. Only a dominant value is known.
  route("R2C1/HS2 R1C1/F2");
  route("R1C1/X R2C1/HS1");
  apply("R2C1/HS2", "0101");
  watch("R1C1/X");
  set("R1C1/CLB", "F=0xCCCC");
  EXPECT_EQ(faulty("bridge-and:R2C1/HS1~R2C1/HS2"), "0x0x");
  EXPECT_EQ(faulty("bridge-or:R2C1/HS1~R2C1/HS2"), "x1x1");
  set("R1C1/CLB", "F=0x3333");
  EXPECT_EQ(faulty("bridge-and:R2C1/HS1~R2C1/HS2"), "1x1x");
}

TEST_P(Semantics, BridgeThroughARegisterIsNoLoop) {
  // The data is ORed with XQ, so the first 1 stays.
  set("R1C1/CLB", "F=0xCCCC");
  drive("R1C1/K", "clock");
  route("R2C1/HS1 R1C1/F2");
  route("R1C1/XQ R2C1/HS2");
  apply("R2C1/HS1", "01000");
  watch("R1C1/XQ");
  EXPECT_EQ(good(), "00100");
  EXPECT_EQ(faulty("bridge-or:R2C1/HS1~R2C1/HS2"), "00111");
}

TEST_P(Semantics, ClocksCanBeFaulty) {
  // A toggle, clocked over VS2.
  set("R1C1/CLB", "F=0x5555");
  route("R1C1/XQ R1C1/VS4 R1C1/F1");
  route("R1C1/VS2 R1C1/K");
  drive("R1C1/VS2", "clock");
  apply("R1C1/VS1", "10110");
  watch("R1C1/XQ");
  EXPECT_EQ(good(), "01010");
  EXPECT_EQ(faulty("sa0:R1C1/K"), "00000");
  EXPECT_EQ(faulty("sa1:R1C1/K"), "00000");
  EXPECT_EQ(faulty("stuck-off:R1C1/VS2~R1C1/K", Logic::X), "xxxxx");
  // AND passes the edges of cycles 1, 3 and 4.
  EXPECT_EQ(faulty("bridge-and:R1C1/VS1~R1C1/VS2"), "01101");
  // OR rises with the clock of cycle 2, and again with the inputs of cycle 3.
  EXPECT_EQ(faulty("bridge-or:R1C1/VS1~R1C1/VS2"), "00000");
  apply("R1C1/VS1", "01100");
  // Now it rises with the clock of cycle 1, the inputs of cycle 2, and the clock of cycle 4.
  EXPECT_EQ(faulty("bridge-or:R1C1/VS1~R1C1/VS2"), "00001");
}

TEST_P(Semantics, FaultOnAWireLeavesTheHarnessNetAlone) {
  input("a", "01");
  drive("R1C1/HS2", "a");
  drive("R3C3/HS2", "a");
  observe("a");
  watch("R1C1/HS2 R3C3/HS2");
  EXPECT_EQ(faulty("sa1:R1C1/HS2"), "01 11 01");
}

TEST_P(Semantics, DetectionIsTheFirstKnownDifference) {
  // Cycle 1 has no known good value, cycle 2 agrees, and cycle 3 differs.
  apply("R1C1/HS2", "x011");
  watch("R1C1/HS2");
  EXPECT_EQ(outcome("sa0:R1C1/HS2"), detected_in(3));
  EXPECT_EQ(outcome("sa1:R1C1/HS2"), detected_in(2));
  EXPECT_EQ(outcome("sa1:R3C3/HS2"), kUndetected);
}

TEST_P(Semantics, UnknownCountsOnlyWithoutADetection) {
  apply("R1C1/HS2", "111");
  watch("R1C1/HS2");
  apply("R1C1/HS3", "1x1");
  EXPECT_EQ(outcome("bridge-and:R1C1/HS2~R1C1/HS3"), kUnknown);
  apply("R1C1/HS3", "1x0");
  EXPECT_EQ(outcome("bridge-and:R1C1/HS2~R1C1/HS3"), detected_in(3));
}

TEST_P(Semantics, OnlyTheNamedCyclesAreObserved) {
  // sa0 differs in cycles 1, 4 and 5, sa1 in the others, and the bridge is X in cycle 1 alone.
  apply("R1C1/HS2", "100110");
  apply("R1C1/HS3", "x1");
  read("R1C1/HS2", "seen");
  observe("seen", {{5, 5}, {2, 3}});
  EXPECT_EQ(good(), "100110");
  EXPECT_EQ(outcome("sa0:R1C1/HS2"), detected_in(5));
  EXPECT_EQ(outcome("sa1:R1C1/HS2"), detected_in(2));
  EXPECT_EQ(outcome("bridge-and:R1C1/HS2~R1C1/HS3"), kUndetected);
}

TEST_P(Semantics, DifferenceAfterTheLastSampleIsNotSeen) {
  // The 1 of cycle 2 is lost at the edge of cycle 2, which only a third cycle shows.
  set("R1C1/CLB", "F=0xAAAA");
  drive("R1C1/K", "clock");
  apply("R1C1/F1", "01");
  watch("R1C1/XQ");
  EXPECT_EQ(outcome("sa0:R1C1/F1"), kUndetected);
  run_for(3);
  EXPECT_EQ(outcome("sa0:R1C1/F1"), detected_in(3));
}

TEST_P(Semantics, EachFaultStartsAfreshAndIsReportedInPendingOrder) {
  // `fail` is sticky, so a run that left it high would spoil the next.
  apply("R1C1/HS2", "0010");
  read("R1C1/HS2", "seen");
  gate("next", "fail seen to_R1C1/HS2", "1-- -01 -10");
  flip_flop("fail", "next", "clock");
  observe("fail");
  const FaultList list = faults({"sa0:R1C1/HS2", "sa1:R1C1/HS2", "open:R1C1/HS2@R1C2",
                                 "sa1:R2C2/HS2", "sa0:R1C1/HS2+sa1:R2C2/HS2"});
  const std::vector<std::uint32_t> pending = {1, 2, 0, 3};
  const std::vector expected = {detected_in(2), kUndetected, detected_in(4), kUndetected};
  const std::unique_ptr<DeviceEngine> simulator = engine();
  std::atomic<std::size_t> finished = 0;
  const Tick tick = [&](std::size_t count) { finished += count; };
  EXPECT_EQ(simulator->run(build(), list, pending, tick), expected);
  EXPECT_EQ(simulator->run(build(), list, pending, tick), expected);
  EXPECT_EQ(finished, 2 * pending.size());
  EXPECT_TRUE(simulator->run(build(), list, {}, tick).empty());
}

}  // namespace
}  // namespace fabfault
