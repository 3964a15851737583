// The Virtex's sites against cases worked out by hand from their data sheet.
#include <gmock/gmock.h>

#include "fabric/names.h"
#include "faults/device_faults.h"
#include "tests/sim/engine_runs.h"
#include "tests/sim/test_bench.h"

namespace fabfault {
namespace {

// Drives and reads the pins of one site directly.
class VirtexSite {
 public:
  VirtexSite(const char* site, std::string_view settings)
      : site_(parse_site(small_virtex(), site)) {
    bench_.set(site, settings);
  }

  VirtexSite& with(std::string_view pin, const std::string& values) {
    if (values == "clock") {
      bench_.drive(wire(pin), "clock");
    } else {
      bench_.apply(wire(pin), values);
    }
    return *this;
  }

  void gives(const std::vector<std::pair<std::string, std::string>>& outputs) {
    Waves expected;
    for (const auto& [pin, wave] : outputs) {
      bench_.watch(wire(pin));
      expected.push_back(wave);
    }
    for (const char* engine : {"packed", "systemc"})
      EXPECT_EQ(to_waves(make_strict_engine(small_virtex(), {.engine = engine})
                             ->run_fault_free(bench_.build())),
                expected)
          << engine;
  }

  void first_shows(const std::string& fault, std::uint32_t cycle) {
    FaultList faults;
    faults.add(parse_fault(small_virtex(), fault));
    for (const char* engine : {"packed", "systemc"})
      EXPECT_EQ(run_all(*make_strict_engine(small_virtex(), {.engine = engine}), bench_.build(),
                        faults)[0]
                    .detected_in,
                cycle)
          << engine << ' ' << fault;
  }

 private:
  [[nodiscard]] std::string wire(std::string_view pin) const {
    const std::vector<PinKind>& pins = small_virtex()[site_].kind->pins;
    const auto found = std::find_if(pins.begin(), pins.end(),
                                    [&](const PinKind& each) { return each.name == pin; });
    return segment_name(small_virtex(), small_virtex().pins(site_)[found - pins.begin()]);
  }

  TestBench bench_{small_virtex()};
  SiteId site_;
};

constexpr const char* kSlice = "R2C2/SLICE0";
constexpr const char* kBlock = "R4C1/BRAM";

TEST(VirtexSlice, AddsTwoBitsWithCarry) {
  std::array<std::string, 8> waves;  // a0, a1, b0, b1, the carry, and three bits of the sum.
  for (unsigned n = 0; n < 32; ++n) {
    const unsigned bits = n | ((n & 3) + (n >> 2 & 3) + (n >> 4)) << 5;
    for (std::size_t bit = 0; bit < waves.size(); ++bit) waves[bit] += "01"[bits >> bit & 1];
  }
  VirtexSite(kSlice, "F=0x6666 G=0x6666 FXMUX=FXOR GYMUX=GXOR CY0=F1_G1")
      .with("F1", waves[0])
      .with("G1", waves[1])
      .with("F2", waves[2])
      .with("G2", waves[3])
      .with("CIN", waves[4])
      .gives({{"X", waves[5]}, {"Y", waves[6]}, {"COUT", waves[7]}, {"YB", waves[7]}});
}

TEST(VirtexSlice, WidensItsTablesWithF5AndF6) {
  VirtexSite(kSlice, "F=0xFFFF G=0 FXMUX=F5 GYMUX=F6")
      .with("BX", "01010101")
      .with("BY", "00110011")
      .with("F5IN", "00001111")
      .gives({{"X", "01010101"}, {"F5", "01010101"}, {"Y", "00011101"}});
}

TEST(VirtexSlice, ASynchronousResetWaitsForTheEdgeAndOutranksTheEnable) {
  const auto reset = [](const char* settings, const char* wave) {
    VirtexSite(kSlice, settings)
        .with("CLK", "clock")
        .with("BX", "11111")
        .with("CE", "10000")
        .with("SR", "00100")
        .gives({{"XQ", wave}});
  };
  reset("DXMUX=BX FF_SR_SYNC", "01100");
  reset("DXMUX=BX", "01000");
}

TEST(VirtexSlice, ByForcesTheOppositeOfSrUnlessThatIsHighToo) {
  VirtexSite(kSlice, "FF_REV_ENABLE INITY")
      .with("CLK", "clock")
      .with("BY", "01010")
      .with("SR", "00010")
      .gives({{"XQ", "01100"}, {"YQ", "10011"}});
}

TEST(VirtexSlice, ALatchIsOpenWhileTheClockIsLow) {
  VirtexSite(kSlice, "DXMUX=BX FF_LATCH INVERT_CE")
      .with("CLK", "001110")
      .with("BX", "011000")
      .gives({{"XQ", "011110"}});
}

TEST(VirtexSlice, AShiftRegisterDelaysByItsAddressPlusOne) {
  VirtexSite(kSlice, "RAM=SHIFT16X2 INVERT_SR")
      .with("CLK", "clock")
      .with("BX", "1011000")
      .with("BY", "1011000")
      .with("G2", "1")
      .gives({{"X", "0101100"}, {"Y", "0001011"}});
}

TEST(VirtexSlice, DualPortRamWritesAtGAndReadsAtBoth) {
  VirtexSite(kSlice, "RAM=DUAL_PORT")
      .with("CLK", "clock")
      .with("SR", "1000")
      .with("BY", "1000")
      .with("G1", "1010")
      .with("F1", "0101")
      .gives({{"X", "0101"}, {"Y", "0010"}});
}

// Port A writes the word 10 to address 0, and port B reads cells 0 and 1.
VirtexSite two_widths(const char* enables, const char* resets) {
  VirtexSite site(kBlock, "A_WIDTH=X2 A_WE=PIN A_INVERT_EN");
  site.with("CLKA", "clock")
      .with("CLKB", "clock")
      .with("WEA", "10000")
      .with("DIA1", "10000")
      .with("ADDRB0", "11011")
      .with("ENB", enables)
      .with("RSTA", resets);
  return site;
}

TEST(VirtexRam, BothPortsShareTheCellsAtAnyWidths) {
  two_widths("11111", "00000").gives({{"DOA0", "00000"}, {"DOA1", "01111"}, {"DOB0", "00101"}});
}

TEST(VirtexRam, ResetClearsOnlyTheOutputAndADisabledPortHoldsIt) {
  two_widths("11011", "10000").gives({{"DOA1", "00111"}, {"DOB0", "00111"}});
}

TEST(VirtexRam, DefectsShowWhenTheirCellIsRead) {
  VirtexSite site = two_widths("11111", "00000");
  site.gives({{"DOB0", "00101"}});
  site.first_shows("ram-stuck:R4C1/BRAM.MEM:1:at-1", 2);
  site.first_shows("ram-transition:R4C1/BRAM.MEM:1:rise", 3);
  site.first_shows("ram-transition:R4C1/BRAM.MEM:1:fall", 0);
  site.first_shows("ram-coupling:R4C1/BRAM.MEM:1:rise~0:to-1", 4);
  site.first_shows("ram-decoder:R4C1/BRAM.MEM:A0:at-1", 4);
  site.first_shows("ram-stuck:R4C1/BRAM.MEM:4095:at-1", 0);
}

TEST(VirtexRam, EachPortWritesOnItsOwnClockAndAClashLeavesX) {
  VirtexSite(kBlock, "A_WE=PIN B_WE=PIN A_INVERT_EN B_INVERT_EN")
      .with("CLKA", "0001010001")
      .with("WEA", "0000100000")
      .with("CLKB", "0100010100")
      .with("WEB", "1000100000")
      .with("DIB0", "1")
      .gives({{"DOA0", "000110000x"}, {"DOB0", "0111111xxx"}});
}

TEST(VirtexRam, StartsWithItsContents) {
  VirtexSite(kBlock, "A_WIDTH=X16 A_INVERT_EN INIT_01=0x80000001")
      .with("CLKA", "clock")
      .with("ADDRA5", "1")
      .with("ADDRA4", "010")
      .gives({{"DOA0", "010"}, {"DOA15", "001"}});
}

}  // namespace
}  // namespace fabfault
