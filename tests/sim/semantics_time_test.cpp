// Cycles, rounds, clock edges and loops.
#include "tests/sim/semantics.h"

namespace fabfault {
namespace {

// Both flip-flops take their data from C1. C2 is the enable and C3 the set/reset, where in use.
constexpr std::string_view kRegisters = "FFX_D=DIN FFY_D=DIN DIN=C1 EC=C2 SR=C3";

// When `s0` rises in round 1 of a settle, `s1` follows in round 2, `s2` in round 3, and so on.
// `twice` then rises in rounds 1 and 3, and `thrice` in rounds 1, 3 and 5.
void add_ripple_chain(TestBench& bench) {
  bench.constant("one", true);
  for (int i = 1; i <= 5; ++i) {
    bench.flip_flop("s" + std::to_string(i), "one", "s" + std::to_string(i - 1));
  }
  bench.gate("twice", "s0 s1 s2", "10- --1");
  bench.gate("thrice", "s0 s1 s2 s3 s4", "10--- --10- ----1");
}

TEST_P(Semantics, OutputsAreSampledBeforeTheClockRises) {
  // Cycle 1 shows the start values, and each later one the data of the cycle before.
  set("R1C1/CLB", kRegisters);
  set("R1C1/CLB", "FFY_SET=1");
  apply("R1C1/C1", "0110x0");
  drive("R1C1/K", "clock");
  watch("R1C1/XQ R1C1/YQ");
  observe("clock");
  EXPECT_EQ(good(), "00110x 10110x 000000");
}

TEST_P(Semantics, LastRowOfTheVectorsHolds) {
  input("a", "001");
  run_for(5);
  observe("a");
  EXPECT_EQ(good(), "00111");
}

TEST_P(Semantics, HarnessFlipFlopsStartAsDeclared) {
  input("a", "011");
  flip_flop("high", "a", "clock", Logic::One);
  flip_flop("unknown", "a", "clock", Logic::X);
  observe("high");
  observe("unknown");
  EXPECT_EQ(good(), "101 x01");
}

TEST_P(Semantics, InvertedClockActsLaterInTheSameCycle) {
  // Behind a rising-edge register, another adds a cycle and a falling-edge one does not.
  input("a", "1000");
  flip_flop("first", "a", "clock");
  flip_flop("falling", "first", "clock", Logic::Zero, true);
  set("R1C1/CLB", kRegisters);
  drive("R1C1/C1", "first");
  drive("R1C1/K", "clock");
  observe("falling");
  watch("R1C1/XQ R1C1/YQ");
  set("R1C1/CLB", "FFX_INVERT_K=1");
  EXPECT_EQ(good(), "0100 0100 0010");
  set("R1C1/CLB", "FFX_INVERT_K=0 FFY_INVERT_K=1");
  EXPECT_EQ(good(), "0100 0010 0100");
}

TEST_P(Semantics, EdgeTakesTheDataOfThePreviousRound) {
  // K rises with the inputs of cycles 2 and 4, and takes the data of cycles 1 and 3.
  set("R1C1/CLB", kRegisters);
  apply("R1C1/K", "0101");
  apply("R1C1/C1", "1001");
  watch("R1C1/XQ");
  EXPECT_EQ(good(), "0110");
}

TEST_P(Semantics, EdgeTakesTheEnableOfThePreviousRound) {
  // The enable comes too late for the edge of cycle 2, and lasts just long enough for that of 4.
  set("R1C1/CLB", kRegisters);
  apply("R1C1/K", "0101");
  apply("R1C1/C1", "1");
  apply("R1C1/C2", "0110");
  watch("R1C1/XQ R1C1/YQ");
  set("R1C1/CLB", "FFX_USE_EC=1");
  EXPECT_EQ(good(), "0001 0111");
  set("R1C1/CLB", "FFX_USE_EC=0 FFY_USE_EC=1");
  EXPECT_EQ(good(), "0111 0001");
}

TEST_P(Semantics, ClockAsDataIsTakenFromBeforeTheEdge) {
  flip_flop("rising", "clock", "clock", Logic::One);
  flip_flop("falling", "clock", "clock", Logic::Zero, true);
  observe("rising");
  observe("falling");
  run_for(2);
  EXPECT_EQ(good(), "10 01");
}

TEST_P(Semantics, FirstRoundHasNoEdge) {
  // K starts high, so the first edge is the fall in cycle 2, and the first rise is in cycle 3.
  set("R1C1/CLB", kRegisters);
  set("R1C1/CLB", "FFY_INVERT_K=1");
  apply("R1C1/K", "101");
  apply("R1C1/C1", "1");
  watch("R1C1/XQ R1C1/YQ");
  EXPECT_EQ(good(), "001 011");
}

TEST_P(Semantics, UncertainEdgeKeepsOnlyWhatBothOutcomesShare) {
  set("R1C1/CLB", kRegisters);
  set("R1C1/CLB", "FFY_SET=1");
  watch("R1C1/XQ R1C1/YQ");
  // 0 to X may take the 1 of cycle 1, which FFY holds anyway. FFY then meets the 0 under X to X.
  apply("R1C1/K", "0x");
  apply("R1C1/C1", "11");
  EXPECT_EQ(good(), "0x 11");
  apply("R1C1/C1", "10");
  EXPECT_EQ(good(), "0x 1x");
  // 1 to X is no rise, so FFX never meets the 1.
  apply("R1C1/K", "1x");
  EXPECT_EQ(good(), "00 1x");
  // X to X is uncertain from the very first round.
  apply("R1C1/K", "x");
  apply("R1C1/C1", "1");
  EXPECT_EQ(good(), "x 1");
}

TEST_P(Semantics, ClockThatLeavesUnknownMayRiseOnlyIfItEndsHigh) {
  // The reset of cycle 1 keeps both at 0 while K is X. FFY sees K inverted.
  set("R1C1/CLB", kRegisters);
  set("R1C1/CLB", "FFX_USE_SR=1 FFY_USE_SR=1 FFY_INVERT_K=1");
  apply("R1C1/C1", "1");
  apply("R1C1/C3", "10");
  watch("R1C1/XQ R1C1/YQ");
  apply("R1C1/K", "x1");
  EXPECT_EQ(good(), "0x 00");
  apply("R1C1/K", "x0");
  EXPECT_EQ(good(), "00 0x");
}

TEST_P(Semantics, SettleIncludesTheRoundThatTakesInTheLastData) {
  // Round 1 of cycle 2 takes the old 0 and changes nothing. Round 2 may take the new 1.
  set("R1C1/CLB", kRegisters);
  apply("R1C1/K", "x");
  apply("R1C1/C1", "01");
  watch("R1C1/XQ");
  EXPECT_EQ(good(), "0x");
}

TEST_P(Semantics, UncertainEnableMattersOnlyForNewData) {
  // Cycle 1 may rewrite 0, cycle 2 may write 1, and cycle 3 surely does.
  set("R1C1/CLB", kRegisters);
  set("R1C1/CLB", "FFX_USE_EC=1");
  drive("R1C1/K", "clock");
  apply("R1C1/C1", "0111");
  apply("R1C1/C2", "xx11");
  watch("R1C1/XQ");
  EXPECT_EQ(good(), "00x1");
}

TEST_P(Semantics, SetResetActsAtOnceAndOutranksTheClock) {
  // SR is high in cycle 3: it shows in that cycle, and in the next because the edge is lost.
  set("R1C1/CLB", kRegisters);
  drive("R1C1/K", "clock");
  apply("R1C1/C3", "00100");
  watch("R1C1/XQ R1C1/YQ");
  set("R1C1/CLB", "FFX_USE_SR=1");
  apply("R1C1/C1", "1");
  EXPECT_EQ(good(), "01001 01111");
  set("R1C1/CLB", "FFX_USE_SR=0 FFY_USE_SR=1 FFX_SET=1 FFY_SET=1");
  apply("R1C1/C1", "0");
  EXPECT_EQ(good(), "10000 10110");
}

TEST_P(Semantics, UncertainResetMattersOnlyAwayFromItsValue) {
  // It meets a 0 in cycle 1 and a 1 in cycle 3. The X lasts until the clean edge of cycle 4.
  set("R1C1/CLB", kRegisters);
  set("R1C1/CLB", "FFX_USE_SR=1");
  drive("R1C1/K", "clock");
  apply("R1C1/C1", "01111");
  apply("R1C1/C3", "x0x00");
  watch("R1C1/XQ");
  EXPECT_EQ(good(), "00xx1");
}

TEST_P(Semantics, RippleClockSettlesWithinTheCycle) {
  // Each CLB inverts its own XQ, and the second is clocked when the first falls: a counter.
  set("R1C1/CLB", "F=0x5555");
  set("R2C1/CLB", "F=0x5555 FFX_INVERT_K=1");
  drive("R1C1/K", "clock");
  route("R1C1/XQ R1C1/VS8 R1C1/F1");
  route("R1C1/VS8 R2C1/VS8 R2C1/K");
  route("R2C1/XQ R2C1/VS4 R2C1/F1");
  watch("R1C1/XQ R2C1/XQ");
  run_for(8);
  EXPECT_EQ(good(), "01010101 00110011");
}

TEST_P(Semantics, GatedClockPassesOnlyEnabledEdges) {
  input("enable", "01001");
  gate("gated", "clock enable", "11");
  gate("next", "toggle", "0");
  flip_flop("toggle", "next", "gated");
  observe("toggle");
  run_for(6);
  EXPECT_EQ(good(), "001110");
}

TEST_P(Semantics, RegistersSeeNoGlitch) {
  // With delays, a XOR (a through two inverters) would pulse the clock and the reset.
  input("a", "0101");
  gate("not_a", "a", "0");
  gate("late_a", "not_a", "0");
  gate("hazard", "a late_a", "01 10");
  set("R1C1/CLB", "F=0xFFFF");
  drive("R1C1/K", "hazard");
  set("R1C2/CLB", "F=0xFFFF FFX_USE_SR=1");
  drive("R1C2/K", "clock");
  drive("R1C2/C1", "hazard");
  watch("R1C1/XQ R1C2/XQ");
  EXPECT_EQ(good(), "0000 0111");
}

TEST_P(Semantics, PulseOfOneRoundIsAnEdge) {
  // The CLB takes a 1 and resets itself in the next round. That is never sampled, but it clocks.
  set("R1C1/CLB", "F=0xFFFF FFX_USE_SR=1");
  drive("R1C1/K", "clock");
  route("R1C1/XQ R1C1/VS4 R1C1/C1");
  read("R1C1/XQ", "pulse");
  gate("next", "toggle", "0");
  flip_flop("toggle", "next", "pulse");
  observe("pulse");
  observe("toggle");
  run_for(4);
  EXPECT_EQ(good(), "0000 0101");
}

TEST_P(Semantics, ThirdChangeInASettleGivesUnknown) {
  // Two toggles return to 0. A third would give 1.
  add_ripple_chain(*this);
  input("s0", "011");
  for (const std::string clock : {"twice", "thrice"}) {
    gate("next_" + clock, "toggled_" + clock, "0");
    flip_flop("toggled_" + clock, "next_" + clock, clock);
    observe("toggled_" + clock);
  }
  EXPECT_EQ(good(), "000 0xx");
}

TEST_P(Semantics, OscillatingRegisterIsFreeInTheNextSettle) {
  // The reset comes in round 6, after the third toggle. It takes hold one settle later.
  add_ripple_chain(*this);
  input("s0", "011");
  set("R1C1/CLB", "F=0x5555 FFX_USE_SR=1");
  route("R1C1/XQ R1C1/VS4 R1C1/F1");
  drive("R1C1/K", "thrice");
  drive("R1C1/C1", "s5");
  watch("R1C1/XQ");
  EXPECT_EQ(good(), "0x0");
}

TEST_P(Semantics, ChangesToAndFromUnknownCount) {
  // Round 1 takes X and round 3 takes 1, so the reset of round 4 is the third change.
  add_ripple_chain(*this);
  input("s0", "011");
  input("unknown", "x");
  gate("data", "unknown s1", "1- -1");
  set("R1C1/CLB", kRegisters);
  set("R1C1/CLB", "FFX_USE_SR=1");
  drive("R1C1/K", "twice");
  drive("R1C1/C1", "data");
  drive("R1C1/C3", "s3");
  watch("R1C1/XQ");
  EXPECT_EQ(good(), "0x0");
}

TEST_P(Semantics, RegistersThatClockEachOtherForEverAreUnknown) {
  // `tick` rises while p equals q, which toggles p; it then falls, which toggles q.
  input("go", "01");
  gate("tick", "go p q", "100 111");
  gate("not_p", "p", "0");
  gate("not_q", "q", "0");
  flip_flop("p", "not_p", "tick");
  flip_flop("q", "not_q", "tick", Logic::Zero, true);
  observe("p");
  observe("q");
  EXPECT_EQ(good(), "0x 0x");
}

TEST_P(Semantics, CombinationalOscillatorIsUnknown) {
  // X = NAND(F1, X), with X on F2.
  set("R1C1/CLB", "F=0x7777");
  route("R1C1/X R2C1/HS1 R1C1/F2");
  apply("R1C1/F1", "010");
  watch("R1C1/X");
  EXPECT_EQ(good(), "1x1");
}

TEST_P(Semantics, CombinationalLatchRemembersNothing) {
  // Each is `set` OR itself. `set` comes through two gates, so an old 1 is there to be caught.
  input("a", "0101");
  gate("not_a", "a", "0");
  gate("set", "not_a", "0");
  gate("latch", "set latch", "1- -1");
  set("R1C1/CLB", "F=0xEEEE");
  route("R1C1/X R2C1/HS1 R1C1/F2");
  drive("R1C1/F1", "set");
  observe("latch");
  watch("R1C1/X");
  EXPECT_EQ(good(), "x1x1 x1x1");
}

TEST_P(Semantics, LoopThroughHarnessAndBypassIsALoop) {
  input("a", "101");
  gate("either", "a back", "1- -1");
  set("R1C1/CLB", "XQ=DIN");
  drive("R1C1/C1", "either");
  read("R1C1/XQ", "back");
  observe("back");
  EXPECT_EQ(good(), "1x1");
}

TEST_P(Semantics, LoopThatIsNeverSensitisedIsKnown) {
  // Each mux reads the other only while the other reads an input.
  input("select", "0011");
  input("a", "0101");
  gate("p", "select a q", "01- 1-1");
  gate("q", "select a p", "0-1 10-");
  observe("p");
  observe("q");
  EXPECT_EQ(good(), "0110 0110");
}

}  // namespace
}  // namespace fabfault
