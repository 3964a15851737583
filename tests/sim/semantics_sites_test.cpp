// The carry logic, RAM and IOBs of the XC4000E, and faults inside sites.
#include <fmt/format.h>

#include <functional>

#include "fabric/families/xc4000e/carry_logic.h"
#include "support/text/text.h"
#include "tests/sim/semantics.h"

namespace fabfault {
namespace {

// One character for each of the numbers from 0 to count - 1.
std::string wave_of(unsigned count, const std::function<unsigned(unsigned)>& bit_for) {
  std::string wave;
  for (unsigned row = 0; row < count; ++row) wave += (bit_for(row) & 1) != 0 ? '1' : '0';
  return wave;
}

struct CarryOperands {
  explicit CarryOperands(unsigned row)
      : f1(row & 1),
        f2(row >> 1 & 1),
        f3(row >> 2 & 1),
        g1(row >> 3 & 1),
        g4(row >> 4 & 1),
        cin(row >> 5 & 1) {}
  unsigned f1, f2, f3, g1, g4, cin;
};

// As the vendor's Libraries Guide defines the modes. A is G4 F1 and B is G1 F2. A subtraction adds
// the complement of B, so its carry is high unless it borrows.
unsigned carry_by_name(std::string_view name, const CarryOperands& in) {
  const std::vector<std::string_view> words = split(name, '_');
  const std::string_view source = words.back();
  unsigned carry = source == "CI"   ? in.cin
                   : source == "F1" ? in.f1
                   : source == "F3" ? 1 - in.f3
                   : source == "G4" ? in.g4
                                    : static_cast<unsigned>(source == "1");
  if (words.size() == 2) return carry;
  const std::string_view operation = words[0];
  const bool on_demand = operation == "ADDSUB" || operation == "INCDEC";
  const bool adds = on_demand ? in.f3 != 0 : operation == "ADD" || operation == "INC";
  const bool counts = operation.starts_with("INC") || operation == "DEC";
  // With a constant carry, a counter always moves.
  if (counts && source.size() == 1) carry = adds ? 1 : 0;
  const bool both = words[1] == "FG";
  const bool f_only = words[1] == "F";
  const unsigned range = both ? 4 : 2;
  const unsigned a = both ? 2 * in.g4 + in.f1 : f_only ? in.f1 : in.g4;
  const unsigned b = counts ? 0 : both ? 2 * in.g1 + in.f2 : f_only ? in.f2 : in.g1;
  return (a + (adds ? b : range - 1 - b) + carry) / range;
}

TEST_P(Semantics, EachCarryModeDoesTheArithmeticOfItsName) {
  const Device& array = small_array(8);
  TestBench bench(array);
  const std::vector<std::string>& modes = xc4000e::clm::kind().settings[0].choices;
  ASSERT_EQ(modes.size(), 43U);
  const std::array<std::string, 6> pins = {"F1", "F2", "F3", "G1", "G4", "CIN"};
  for (std::size_t n = 0; n < pins.size(); ++n)
    bench.input(pins[n], wave_of(64, [&](unsigned row) { return row >> n; }));
  Waves expected;
  for (std::size_t n = 0; n < modes.size(); ++n) {
    const std::string tile =
        "R" + std::to_string(1 + n / 8) + "C" + std::to_string(1 + n % 8) + "/";
    bench.set(tile + "CLM", "MODE=" + modes[n]);
    for (const std::string& pin : pins) bench.drive(tile + pin, pin);
    bench.watch(tile + "COUT");
    expected.push_back(
        wave_of(64, [&](unsigned row) { return carry_by_name(modes[n], CarryOperands(row)); }));
  }
  const Waves found =
      to_waves(make_strict_engine(array, {.engine = GetParam()})->run_fault_free(bench.build()));
  for (std::size_t n = 0; n < modes.size(); ++n) EXPECT_EQ(found[n], expected[n]) << modes[n];
}

TEST_P(Semantics, ChainsAddFourBitNumbersUpDownAndAlongTheEdge) {
  using Chain = std::pair<std::string, std::string>;
  const std::array<Chain, 4> chains = {
      {{"R3C1/", "R2C1/"}, {"R2C2/", "R3C2/"}, {"R1C3/", "R1C4/"}, {"R4C3/", "R4C4/"}}};
  for (unsigned bit = 0; bit < 9; ++bit)
    input("in" + std::to_string(bit), wave_of(512, [&](unsigned row) { return row >> bit; }));
  std::string expected;
  for (const auto& [low, high] : chains) {
    drive(low + "CIN", "in8");
    route(fmt::format("{}COUT {}CIN", low, high));
    for (const unsigned pair : {0U, 2U}) {
      const std::string& tile = pair == 0 ? low : high;
      set(tile + "CLM", "MODE=ADD_FG_CI");
      set(tile + "CLB", "F=0x9966 G=0x9966");  // The parity of inputs 1, 2 and 4.
      route(fmt::format("{0}CIN {0}F4", tile));
      route(fmt::format("{0}COUT0 {0}G2", tile));
      drive(tile + "F1", "in" + std::to_string(pair));
      drive(tile + "G4", "in" + std::to_string(pair + 1));
      drive(tile + "F2", "in" + std::to_string(pair + 4));
      drive(tile + "G1", "in" + std::to_string(pair + 5));
      watch(fmt::format("{0}X {0}Y", tile));
    }
    watch(high + "COUT");
    for (unsigned bit = 0; bit < 5; ++bit)
      expected += ' ' + wave_of(512, [&](unsigned row) {
                    return (row % 16 + row / 16 % 16 + row / 256) >> bit;
                  });
  }
  EXPECT_EQ(good(), expected.substr(1));
}

// C1 to C3 are H1, the data and the write enable, and only address bit 0 moves.
void wire_ram(TestBench& bench, const std::string& settings) {
  bench.set("R1C1/CLB", "H1=C1 DIN=C2 SR=C3 " + settings);
  bench.drive("R1C1/K", "clock");
  bench.watch("R1C1/X R1C1/Y");
}

TEST_P(Semantics, EdgeTimedRamIsWrittenAfterTheSample) {
  wire_ram(*this, "RAM_F RAM_G RAM_EDGE F=0x0002");
  apply("R1C1/F1", "001100");
  apply("R1C1/G1", "110011");
  apply("R1C1/C1", "111111");
  apply("R1C1/C2", "100000");
  apply("R1C1/C3", "101000");
  EXPECT_EQ(good(), "011011 010111");
}

TEST_P(Semantics, OnlyTheTableThatIsRamIsWritten) {
  wire_ram(*this, "RAM_G RAM_EDGE");
  for (const char* pin : {"R1C1/C1", "R1C1/C2", "R1C1/C3"}) apply(pin, "11");
  EXPECT_EQ(good(), "00 01");
}

TEST_P(Semantics, LevelTimedRamFollowsItsData) {
  wire_ram(*this, "RAM_F");
  apply("R1C1/F1", "0000110");
  apply("R1C1/C2", "1101000");
  apply("R1C1/C3", "0111100");
  EXPECT_EQ(good(), "0101001 0000000");
}

TEST_P(Semantics, H1PicksTheHalfOfA32By1Ram) {
  wire_ram(*this, "RAM_F RAM_G RAM_32X1 RAM_EDGE");
  apply("R1C1/C1", "1010");
  apply("R1C1/C2", "1100");
  apply("R1C1/C3", "1110");
  EXPECT_EQ(good(), "0110 0011");
}

TEST_P(Semantics, DualPortRamIsWrittenAtTheAddressOfF) {
  wire_ram(*this, "RAM_F RAM_G RAM_DUAL_PORT RAM_EDGE");
  apply("R1C1/F1", "1100");
  apply("R1C1/G1", "0010");
  apply("R1C1/C2", "1111");
  apply("R1C1/C3", "1000");
  EXPECT_EQ(good(), "0100 0010");
}

TEST_P(Semantics, AnUnknownAddressSpoilsOnlyTheCellsThatItCouldChange) {
  wire_ram(*this, "RAM_F RAM_EDGE F=0x0001");
  apply("R1C1/F1", "x010");
  apply("R1C1/F2", "0001");
  apply("R1C1/C2", "1");
  apply("R1C1/C3", "10");
  EXPECT_EQ(good(), "x1x0 0000");
}

TEST_P(Semantics, RamFaultsActAsTheirNamesSay) {
  // Writes 1 to cell 0, reads cells 0 and 1, writes 0 to cell 0, and reads both again.
  wire_ram(*this, "RAM_F RAM_EDGE");
  apply("R1C1/F1", "001001");
  apply("R1C1/C2", "100000");
  apply("R1C1/C3", "100100");
  const auto read_with = [&](const std::string& kind, const std::string& part) {
    return faulty("ram-" + kind + ":R1C1/CLB." + part).substr(0, 6);
  };
  EXPECT_EQ(good(), "010100 000000");
  EXPECT_EQ(read_with("stuck", "F:0:at-1"), "110110");
  EXPECT_EQ(read_with("transition", "F:0:rise"), "000000");
  EXPECT_EQ(read_with("transition", "F:0:fall"), "010110");
  EXPECT_EQ(read_with("decoder", "F:A0:at-1"), "011100");
  EXPECT_EQ(read_with("coupling", "F:0:rise~1:to-1"), "011101");
  EXPECT_EQ(read_with("coupling", "F:0:fall~1:to-1"), "010101");
  // A stuck setting bit is only where the cell starts.
  EXPECT_EQ(faulty("cell-sa1:R1C1/CLB.F:0").substr(0, 6), "110100");
}

TEST_P(Semantics, APinFaultStaysInsideItsSite) {
  set("R1C1/CLB", "F=0xAAAA");
  set("R1C1/CLM", "MODE=FORCE_F1");
  apply("R1C1/F1", "01");
  watch("R1C1/X R1C1/COUT");
  EXPECT_EQ(faulty("cell-sa1:R1C1/CLB.F1"), "11 01");
  EXPECT_EQ(faulty("cell-sa1:R1C1/CLM.F1"), "01 11");
  EXPECT_EQ(faulty("sa1:R1C1/F1"), "11 11");
  // With C4 low the mode is FORCE-F3, and F3 is undriven.
  EXPECT_EQ(faulty("cell-sa0:R1C1/CLM.MODE:4"), "01 11");
  EXPECT_EQ(faulty("cell-sa1:R2C2/CLB.X"), "01 01");
}

TEST_P(Semantics, AStuckTableBitMakesAnIdlePinCount) {
  set("R1C1/CLB");
  apply("R1C1/F2", "01");
  watch("R1C1/X");
  EXPECT_EQ(faulty("cell-sa1:R1C1/CLB.F:2"), "01");
  EXPECT_EQ(faulty("cell-sa1:R1C1/CLB.F:3"), "00");
  EXPECT_EQ(faulty("cell-sa1:R1C1/CLB.F:3+sa1:R1C1/F1"), "01");
}

TEST_P(Semantics, RegistersThatAFaultMakesEqualKeepTheirOwnDeviations) {
  // The wires differ only just before a word ends, and the difference takes 150 cycles to show.
  for (const std::string name : {"HS1", "HS2"}) {
    apply("R2C2/" + name, std::string(508, '0') + (name == "HS2" ? "10" : "00"));
    read("R2C2/" + name, name + "_0");
    for (int stage = 1; stage <= 150; ++stage) {
      flip_flop(name + "_" + std::to_string(stage), name + "_" + std::to_string(stage - 1), "clock",
                Logic::Zero, true);
    }
    observe(name + "_150");
  }
  run_for(700);
  EXPECT_EQ(outcome("bridge-and:R2C2/HS1~R2C2/HS2"), detected_in(659));
  EXPECT_EQ(outcome("bridge-or:R2C2/HS1~R2C2/HS2"), detected_in(659));
}

TEST_P(Semantics, APullHoldsThePadWhileNothingDrivesIt) {
  set("R0C1/IOB1", "T=PIN O=NOT_O2 PULL=DOWN");
  apply("R0C1/IOB1_O2", "01010x");
  apply("R0C1/IOB1_T", "0011x1");
  watch("R0C1/IOB1_PAD R0C1/IOB1_I1");
  EXPECT_EQ(good(Logic::One), "1000x0 1000x0");
  set("R0C1/IOB1", "PULL=UP");
  EXPECT_EQ(good(), "101111 101111");
  set("R0C1/IOB1", "PULL=NONE");
  EXPECT_EQ(good(Logic::X), "10xxxx 10xxxx");
}

TEST_P(Semantics, TheTesterOutranksAPullAndFightsTheOutputBuffer) {
  set("R0C1/IOB1", "T=NOT_PIN PULL=UP");
  apply("R0C1/IOB1_PAD", "0101");
  apply("R0C1/IOB1_O1", "0000");
  apply("R0C1/IOB1_T", "0011");
  watch("R0C1/IOB1_I1");
  EXPECT_EQ(good(), "010x");
}

TEST_P(Semantics, AnIobRegistersItsOutputAndItsInput) {
  set("R1C0/IOB2",
      "T=ON O=OUT_FF OUT_FF_D=O2 OUT_FF_INVERT_D OUT_FF_SET OUT_FF_USE_EC I1=IN_FF I2=LATCH");
  apply("R1C0/IOB2_O1", "11011");
  apply("R1C0/IOB2_O2", "10111");
  apply("R1C0/IOB2_IK", "00100");
  drive("R1C0/IOB2_OK", "clock");
  watch("R1C0/IOB2_PAD R1C0/IOB2_I1 R1C0/IOB2_I2");
  // The input flip-flop takes the pad when IK rises, and the latch follows it while IK is low.
  EXPECT_EQ(good(), "10110 00111 10110");
  apply("R1C0/IOB2_IK", "01100");
  EXPECT_EQ(good(), "10110 00000 10010");
}

}  // namespace
}  // namespace fabfault
