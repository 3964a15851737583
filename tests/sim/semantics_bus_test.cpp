// MUX-buses and decoder lines, sound and faulty.
//
// In the 4 x 4 array, R1C0/HL6 is the bus of TBUF1 in R1C1 and R1C2. A splitter joins it to
// R1C3/HL6, the bus of R1C3 and R1C4. Each half has a pull-up at its outer end.
#include "tests/sim/semantics.h"

namespace fabfault {
namespace {

// The buffer drives while `off` is 0.
void add_buffer(TestBench& bench, const std::string& tile, const std::string& off,
                const std::string& data) {
  bench.set(tile + "/TBUF1", "T=PIN");
  bench.apply(tile + "/CTB1", off);
  bench.apply(tile + "/ITB1", data);
}

TEST_P(Semantics, BusCarriesItsEnabledBuffers) {
  // The first, the second, both agreeing twice, both disagreeing, and unknown data on and off.
  add_buffer(*this, "R1C1", "0100001", "10011xx");
  add_buffer(*this, "R1C2", "1000000", "0001011");
  watch("R1C1/HL6");
  EXPECT_EQ(good(), "1001xx1");
}

TEST_P(Semantics, IdleBusIsPulledUpOrUndrivenAndKeepsNothing) {
  add_buffer(*this, "R1C1", "0101", "1100");
  watch("R1C1/HL6");
  set("R1C0/PULLUP_TBUF1", "ENABLE=0");
  EXPECT_EQ(good(Logic::Zero), "1000");
  EXPECT_EQ(good(Logic::One), "1101");
  EXPECT_EQ(good(Logic::X), "1x0x");
  set("R1C0/PULLUP_TBUF1", "ENABLE=1");
  EXPECT_EQ(good(), "1101");
}

TEST_P(Semantics, BufferThatMayBeOnIsUnknownUnlessAllOutcomesAgree) {
  // Alone it may leave the bus undriven. Then it meets a buffer that agrees, and one that does not.
  add_buffer(*this, "R1C1", "x", "010101");
  add_buffer(*this, "R1C2", "110000", "000110");
  watch("R1C1/HL6");
  EXPECT_EQ(good(Logic::Zero), "xx01xx");
  EXPECT_EQ(good(Logic::One), "xx01xx");
  // A pull-up agrees with an uncertain 1.
  set("R1C0/PULLUP_TBUF1", "ENABLE=1");
  EXPECT_EQ(good(), "x101xx");
}

TEST_P(Semantics, BufferSettingsOverrideThePins) {
  add_buffer(*this, "R1C1", "0011", "0101");
  watch("R1C1/HL6");
  set("R1C1/TBUF1", "T=ON");
  EXPECT_EQ(good(Logic::X), "0101");
  set("R1C1/TBUF1", "T=OFF");
  EXPECT_EQ(good(Logic::X), "xxxx");
  set("R1C1/TBUF1", "T=PIN I=ZERO");
  EXPECT_EQ(good(Logic::X), "00xx");
}

TEST_P(Semantics, UndrivenControlPinTurnsABufferOn) {
  set("R1C1/TBUF1", "T=PIN I=ZERO");
  set("R1C0/PULLUP_TBUF1", "ENABLE=1");
  watch("R1C1/HL6");
  EXPECT_EQ(good(Logic::Zero), "0");
  EXPECT_EQ(good(Logic::One), "1");
  EXPECT_EQ(good(Logic::X), "x");
}

TEST_P(Semantics, DecoderLineIsAnOpenDrainAnd) {
  // Line 1 is a AND NOT b. Line 2 is b without a pull-up, so it is 0 or undriven.
  set("R1C0/DEC1", "O1=TRUE");
  set("R2C0/DEC1", "O1=INVERTED O2=TRUE");
  set("R0C0/PULLUP_VE1", "ENABLE=1");
  apply("R1C0/DI1", "0011xx0");
  apply("R2C0/DI1", "010101x");
  watch("R1C0/VE1 R1C0/VE2");
  EXPECT_EQ(good(Logic::Zero), "0010x00 000000x");
  EXPECT_EQ(good(Logic::One), "0010x00 010101x");
}

TEST_P(Semantics, WiresBetweenBusDriversCountAsOne) {
  add_buffer(*this, "R1C1", "0011", "0101");
  add_buffer(*this, "R1C4", "1100", "0101");
  route("R1C2/HL6 R1C3/HL6");
  apply("R1C3/HL5", "0");
  watch("R1C1/HL6 R1C4/HL6");
  EXPECT_EQ(good(), "0101 0101");
  // A fault on the east half shows in the west, whichever buffer drives.
  EXPECT_EQ(faulty("sa1:R1C3/HL6"), "1111 1111");
  EXPECT_EQ(faulty("bridge-and:R1C3/HL5~R1C3/HL6"), "0000 0000");
  EXPECT_EQ(faulty("sa0:R1C0/HL6+sa1:R1C3/HL6"), "xxxx xxxx");
}

TEST_P(Semantics, WireBeyondTheLastBusDriverIsDownstream) {
  add_buffer(*this, "R1C1", "0", "01");
  route("R1C2/HL6 R1C3/HL6");
  watch("R1C1/HL6 R1C4/HL6");
  EXPECT_EQ(faulty("sa1:R1C3/HL6"), "01 11");
  // A buffer that is off is no driver. An enabled pull-up is one.
  set("R1C4/TBUF1", "T=OFF");
  EXPECT_EQ(faulty("sa1:R1C3/HL6"), "01 11");
  set("R1C5/PULLUP_TBUF1", "ENABLE=1");
  EXPECT_EQ(faulty("sa1:R1C3/HL6"), "11 11");
  // An open that takes the pull-up away leaves the east half downstream again.
  EXPECT_EQ(faulty("sa1:R1C3/HL6+open:R1C3/HL6@R1C5"), "01 11");
}

TEST_P(Semantics, CutDividesABus) {
  // R1C1 drives 0 in cycle 1 and R1C4 in cycle 2. Only the west has a pull-up.
  add_buffer(*this, "R1C1", "011", "0");
  add_buffer(*this, "R1C4", "101", "0");
  set("R1C0/PULLUP_TBUF1", "ENABLE=1");
  route("R1C2/HL6 R1C3/HL6");
  watch("R1C1/HL6 R1C4/HL6");
  EXPECT_EQ(good(Logic::X), "001 001");
  EXPECT_EQ(faulty("stuck-off:R1C2/HL6~R1C3/HL6", Logic::X), "011 x0x");
  EXPECT_EQ(faulty("open:R1C0/HL6@R1C2", Logic::X), "011 x0x");
  EXPECT_EQ(faulty("open:R1C0/HL6@R1C1", Logic::X), "00x 00x");
}

TEST_P(Semantics, FaultyControlCausesContention) {
  // The second buffer joins in, and disagrees in cycle 2.
  add_buffer(*this, "R1C1", "0", "01");
  add_buffer(*this, "R1C2", "1", "00");
  watch("R1C1/HL6");
  EXPECT_EQ(faulty("sa0:R1C2/CTB1"), "0x");
}

TEST_P(Semantics, IdleBusAddsNothingToABridgeButAPullUpDoes) {
  // The buffer drives 0, is off, and then may drive 1.
  add_buffer(*this, "R1C1", "01xx", "0011");
  apply("R1C0/HL5", "1110");
  watch("R1C1/HL5");
  EXPECT_EQ(faulty("bridge-and:R1C0/HL5~R1C0/HL6"), "01x0");
  apply("R1C0/HL5", "0001");
  EXPECT_EQ(faulty("bridge-or:R1C0/HL5~R1C0/HL6"), "00x1");
  set("R1C0/PULLUP_TBUF1", "ENABLE=1");
  EXPECT_EQ(faulty("bridge-or:R1C0/HL5~R1C0/HL6"), "0111");
}

TEST_P(Semantics, StuckOnSplitterBridgesTwoBuses) {
  // They stay two buses, so disagreement gives AND or OR, not X.
  add_buffer(*this, "R1C1", "0", "0011");
  add_buffer(*this, "R1C4", "0", "0101");
  watch("R1C1/HL6 R1C4/HL6");
  EXPECT_EQ(faulty("stuck-on-and:R1C2/HL6~R1C3/HL6"), "0001 0001");
  EXPECT_EQ(faulty("stuck-on-or:R1C2/HL6~R1C3/HL6"), "0111 0111");
}

TEST_P(Semantics, AndAndOrThatMeetOnABusGiveWhatTheyAgreeOn) {
  // One group of three values: AND and OR agree only where all three do.
  add_buffer(*this, "R1C1", "0", "0011");
  add_buffer(*this, "R1C4", "1", "0");
  route("R1C2/HL6 R1C3/HL6");
  apply("R1C0/HL5", "0111");
  apply("R1C3/HL5", "0001");
  watch("R1C1/HL6 R1C1/HL5 R1C4/HL5");
  EXPECT_EQ(faulty("bridge-and:R1C0/HL5~R1C0/HL6+bridge-or:R1C3/HL5~R1C3/HL6"), "0xx1 0xx1 0xx1");
}

TEST_P(Semantics, BusThatFeedsItsOwnBufferIsALoop) {
  // While the buffer is off the pull-up decides. While it is on the bus only repeats itself.
  set("R1C1/TBUF1", "T=PIN");
  set("R1C0/PULLUP_TBUF1", "ENABLE=1");
  route("R1C1/HL6 R1C1/VS4 R1C1/ITB1");
  apply("R1C1/CTB1", "101");
  watch("R1C1/HL6");
  EXPECT_EQ(good(), "1x1");
}

}  // namespace
}  // namespace fabfault
