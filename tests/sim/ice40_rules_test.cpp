// The rules of docs/ice40.md for what the sources leave open, on every engine. The expected values
// are worked out from those rules.
#include "fabric/families/ice40/sites.h"
#include "fabric/names.h"
#include "faults/device_faults.h"
#include "tests/sim/semantics.h"

namespace fabfault {
namespace {

class Ice40Rules : public testing::TestWithParam<std::string>, protected TestBench {
 protected:
  Ice40Rules() : TestBench(hx1k()) { constant("one", true); }

  static std::string ram_wire(std::uint32_t pin) {
    return segment_name(hx1k(), hx1k().pins(parse_site(hx1k(), "X3Y1/RAM"))[pin]);
  }

  // Row 0 holds 3 and row 1 holds 0. Both ports have the clock, and the data to write is 0.
  void add_ram(const std::string& settings = "") {
    using namespace ice40::ram;
    set("X3Y1/RAM", "POWER INIT_00=3 " + settings);
    for (const Pin pin : {Rclk, Wclk}) drive(ram_wire(pin), "clock");
    for (const Pin pin : {Re, We, Rclke}) apply(ram_wire(pin), "1111");
    apply(ram_wire(Wclke), "0000");
    watch(ram_wire(Rdata) + ' ' + ram_wire(Rdata + 1));
  }

  [[nodiscard]] Waves waves() const {
    return to_waves(make_strict_engine(hx1k(), {.engine = GetParam()})->run_fault_free(build()));
  }
};

INSTANTIATE_TEST_SUITE_P(Engines, Ice40Rules, testing::ValuesIn(engines_under_test()),
                         [](const auto& each) { return each.param; });

TEST_P(Ice40Rules, ARamGivesXUntilItsFirstRead) {
  add_ram();
  apply(ram_wire(ice40::ram::Rclke), "0100");
  EXPECT_EQ(waves(), (Waves{"xx11", "xx11"}));
}

TEST_P(Ice40Rules, OnlyTheCellsThatAreBeingWrittenReadAsX) {
  add_ram();
  apply(ram_wire(ice40::ram::Wclke), "0100");
  apply(ram_wire(ice40::ram::Mask + 1), "1111");
  EXPECT_EQ(waves(), (Waves{"x1x0", "x111"}));
  apply(ram_wire(ice40::ram::Waddr), "1111");
  EXPECT_EQ(waves(), (Waves{"x111", "x111"}));
}

TEST_P(Ice40Rules, PortsOnOppositeEdgesDoNotCollide) {
  add_ram("NEG_WCLK");
  apply(ram_wire(ice40::ram::Wclke), "0100");
  EXPECT_EQ(waves(), (Waves{"x110", "x110"}));
}

TEST_P(Ice40Rules, ALowWriteEnableMayStillWrite) {
  add_ram();
  apply(ram_wire(ice40::ram::We), "0000");
  apply(ram_wire(ice40::ram::Wclke), "0100");
  apply(ram_wire(ice40::ram::Wdata + 1), "1111");
  EXPECT_EQ(waves(), (Waves{"x11x", "x111"}));
}

TEST_P(Ice40Rules, ALowReadEnableMayStillRead) {
  add_ram();
  apply(ram_wire(ice40::ram::Re), "1001");
  apply(ram_wire(ice40::ram::Raddr), "0011");
  EXPECT_EQ(waves(), (Waves{"x11x", "x11x"}));
}

TEST_P(Ice40Rules, TheDataPinsThatANarrowModeLeavesOutAreX) {
  add_ram("READ_MODE=X8");
  EXPECT_EQ(waves(), (Waves{"x111", "xxxx"}));
}

TEST_P(Ice40Rules, TheRegistersOfAnIoCellStartAsXAndEachClockHasItsOwnInverter) {
  drive("X0Y4/IO_GLOBAL_INCLK", "clock");
  drive("X0Y4/IO_GLOBAL_OUTCLK", "clock");
  apply("X0Y4/IO_1_D_OUT_0", "1011");
  watch("X0Y4/IO_1_PAD X0Y4/IO_1_D_IN_0");
  // The input register reads the output register back: a cycle later, or at the falling edge.
  set("X0Y4/IO1", "INPUT_ENABLE INPUT=FF OUTPUT=FF ENABLE=ALWAYS NEG_CLK=0");
  EXPECT_EQ(waves(), (Waves{"x101", "xx10"}));
  set("X0Y4/IO1", "NEG_CLK=1");
  EXPECT_EQ(waves(), (Waves{"x101", "x101"}));
  set("X0Y4/IO1", "NEG_CLK=2");
  EXPECT_EQ(waves(), (Waves{"x101", "xx10"}));
}

TEST_P(Ice40Rules, APadReachesItsGlobalNetThroughItsInputBuffer) {
  route("X0Y8/IO_1_IBUF X0Y8/GLB_TRUNK_1");
  apply("X0Y8/IO_1_PAD", "01");
  watch("X0Y8/GLB_TRUNK_1");
  set("X0Y8/IO1", "INPUT_ENABLE");
  EXPECT_EQ(waves(), Waves{"01"});
  set("X0Y8/IO1", "INPUT_ENABLE=0");
  EXPECT_EQ(waves(), Waves{"xx"});
}

// An input clocks the register in cycle 2, and it then takes a 0 if it is enabled.
TEST_P(Ice40Rules, AnEdgeThatTheInputsMakeOverwritesTheUpsetOfThatCycle) {
  set("X2Y2/PLB", "LC0_DFF_ENABLE");
  apply("X2Y2/LUTFF_GLOBAL_CLK", "011");
  apply("X2Y2/LUTFF_GLOBAL_CEN", "111");
  watch("X2Y2/LUTFF_0_OUT");
  input("cycle_bit_0", "101");
  input("cycle_bit_1", "011");
  const auto upset_in = [&](std::uint32_t cycle) {
    fabfault::Test test = build();
    test.cycle_columns = 2;
    FaultList faults;
    faults.add(
        std::array{Fault(SiteDefect{parse_site(hx1k(), "X2Y2/PLB"), {FaultKind::StateFlip, 0}}),
                   Fault(Onset{cycle})});
    return run_all(*make_strict_engine(hx1k(), {.engine = GetParam()}), test, faults).front();
  };
  EXPECT_EQ(upset_in(1), detected_in(1));
  EXPECT_EQ(upset_in(2), kUndetected);
  EXPECT_EQ(upset_in(3), detected_in(3));
  apply("X2Y2/LUTFF_GLOBAL_CEN", "011");
  EXPECT_EQ(upset_in(2), detected_in(2));
}

}  // namespace
}  // namespace fabfault
