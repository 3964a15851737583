// Cases in which a shortcut of the packed engine would be wrong, and that random ones seldom meet.
#include "fabric/families/ice40/sites.h"
#include "fabric/names.h"
#include "faults/device_faults.h"
#include "tests/sim/semantics.h"

namespace fabfault {
namespace {

TEST_P(Semantics, AClockThatIsBridgedToAResetClearsBetweenTheSamples) {
  set("R1C1/CLB", "F=0xFFFF FFX_USE_SR=1");
  drive("R1C1/K", "clock");
  drive("R1C1/VS3", "clock");
  route("R1C1/VS4 R1C1/C1");
  apply("R1C1/VS4", "000");
  watch("R1C1/XQ");
  EXPECT_EQ(good(), "011");
  EXPECT_EQ(faulty("bridge-or:R1C1/VS3~R1C1/VS4"), "000");
}

TEST_P(Semantics, AnUnknownIsKeptFromOneWordOfCyclesToTheNext) {
  set("R1C1/CLB", "FFX_D=DIN DIN=C1");
  drive("R1C1/K", "clock");
  route("R1C1/VS4 R1C1/C1");
  apply("R1C1/VS4", "0");
  apply("R1C1/VS3", std::string(511, '0') + "x00");
  watch("R1C1/XQ");
  EXPECT_EQ(outcome("bridge-or:R1C1/VS3~R1C1/VS4"), kUnknown);
}

// `fail` is read in cycle 6 only. It takes (F2 AND F3) OR itself, where F2 pulses in cycle 2 and F3
// is low.
TEST_P(Semantics, AFailThatFallsAgainBeforeItIsReadIsNoDetection) {
  input("s0", "1");
  for (int n = 1; n <= 4; ++n)
    flip_flop("s" + std::to_string(n), "s" + std::to_string(n - 1), "clock");
  gate("pulse", "s1 s2", "10");
  set("R1C1/CLB", "F=0xEAEA");
  drive("R1C1/K", "clock");
  drive("R1C1/F2", "pulse");
  route("R1C1/XQ R1C1/VS4 R1C1/F1");
  gate("never", "s1 s2", "01");
  drive("R1C1/F3", "never");
  read("R1C1/XQ", "fail");
  observe("fail", {{6, 6}});
  run_for(6);
  EXPECT_EQ(outcome("sa1:R1C1/F3"), detected_in(6));
  EXPECT_EQ(outcome("sa1:R1C1/F3+sa0:R1C1/F1"), kUndetected);
  // A reset comes in cycle 5.
  set("R1C1/CLB", "FFX_USE_SR=1");
  drive("R1C1/C1", "s4");
  EXPECT_EQ(outcome("sa1:R1C1/F3"), kUndetected);
}

void expect_on_every_engine(const fabfault::Test& test, const std::vector<Fault>& parts,
                            Outcome expected) {
  FaultList faults;
  faults.add(parts);
  for (const std::string& engine : engines_under_test()) {
    EXPECT_EQ(run_all(*make_strict_engine(hx1k(), {.engine = engine}), test, faults).front(),
              expected)
        << engine;
  }
}

std::string ram_pin(std::uint32_t pin) {
  return segment_name(hx1k(), hx1k().pins(parse_site(hx1k(), "X3Y1/RAM"))[pin]);
}

TEST(Ice40Semantics, ThePinsOfACutWireEachReadTheirOwnDefault) {
  const Fault cut = parse_fault(hx1k(), "stuck-off:X2Y2/SP4_H_R_2~X2Y2/LOCAL_G0_2").front();
  // A table's input then reads 0, which shows at once. The enable reads 1, and lets a 1 in.
  for (const auto& [level, cycle] : {std::pair("11", 1), {"00", 2}}) {
    TestBench bench(hx1k());
    bench.set("X2Y2/PLB", "LC0_INIT=0xAAAA LC1_INIT=0xFFFF LC1_DFF_ENABLE=1");
    bench.route("X2Y2/SP4_H_R_2 X2Y2/LOCAL_G0_2 X2Y2/LUTFF_0_IN_0");
    bench.route("X2Y2/LOCAL_G0_2 X2Y2/LUTFF_GLOBAL_CEN");
    bench.apply("X2Y2/SP4_H_R_2", level);
    bench.drive("X2Y2/LUTFF_GLOBAL_CLK", "clock");
    bench.watch("X2Y2/LUTFF_0_OUT X2Y2/LUTFF_1_OUT");
    expect_on_every_engine(bench.build(), {cut}, detected_in(cycle));
  }
}

// It writes rows 0 and 1 in turn, and reads the other. What one edge writes, the next one reads.
TestBench ram_that_is_given(const std::string& data) {
  TestBench bench(hx1k());
  bench.set("X3Y1/RAM", "POWER WRITE_MODE=X16 READ_MODE=X16");
  bench.drive(ram_pin(ice40::ram::Rclk), "clock");
  bench.constant("one", true);
  for (const std::uint32_t pin :
       {ice40::ram::Re, ice40::ram::Rclke, ice40::ram::We, ice40::ram::Wclke})
    bench.drive(ram_pin(pin), "one");
  bench.input("data", data);
  bench.apply(ram_pin(ice40::ram::Waddr), std::string("01010").substr(0, data.size()));
  bench.apply(ram_pin(ice40::ram::Raddr), std::string("10101").substr(0, data.size()));
  for (std::uint32_t column = 0; column < ice40::ram::kColumns; ++column)
    bench.drive(ram_pin(ice40::ram::Wdata + column), "data");
  bench.watch(ram_pin(ice40::ram::Rdata));
  return bench;
}

TEST(Ice40Semantics, ARamIsWrittenOnlyIfItHasAClock) {
  const Fault stuck = parse_fault(hx1k(), "sa0:" + ram_pin(ice40::ram::Wdata)).front();
  TestBench bench = ram_that_is_given("1111");
  expect_on_every_engine(bench.build(), {stuck}, kUndetected);
  bench.drive(ram_pin(ice40::ram::Wclk), "clock");
  expect_on_every_engine(bench.build(), {stuck}, detected_in(3));
}

TEST(Ice40Semantics, ARowThatIsAllUnknownCanBeWrittenAgain) {
  TestBench bench = ram_that_is_given("x0100");
  bench.drive(ram_pin(ice40::ram::Wclk), "clock");
  expect_on_every_engine(bench.build(), parse_fault(hx1k(), "sa0:" + ram_pin(ice40::ram::Rdata)),
                         detected_in(5));
}

TEST(Ice40Semantics, ARegisterLoadsOnlyIfItHasAClock) {
  const Fault stuck = parse_fault(hx1k(), "sa1:X2Y2/LUTFF_0_IN_0").front();
  TestBench bench(hx1k());
  bench.set("X2Y2/PLB", "LC0_INIT=0xAAAA LC0_DFF_ENABLE=1");
  bench.apply("X2Y2/LUTFF_0_IN_0", "000");
  bench.watch("X2Y2/LUTFF_0_OUT");
  expect_on_every_engine(bench.build(), {stuck}, kUndetected);
  bench.drive("X2Y2/LUTFF_GLOBAL_CLK", "clock");
  expect_on_every_engine(bench.build(), {stuck}, detected_in(2));
}

TEST(Ice40Semantics, AResetThatOneFaultMakesAsynchronousSeesThePulsesOfAnother) {
  TestBench bench(hx1k());
  bench.set("X2Y2/PLB", "LC0_INIT=0xFFFF LC0_DFF_ENABLE=1");
  bench.drive("X2Y2/LUTFF_GLOBAL_CLK", "clock");
  bench.drive("X2Y2/LOCAL_G0_4", "clock");
  bench.apply("X2Y2/LUTFF_GLOBAL_S_R", "000");
  bench.watch("X2Y2/LUTFF_0_OUT");
  const Fault at_once = parse_fault(hx1k(), "cell-sa1:X2Y2/PLB.LC0_ASYNC_SR:0").front();
  const Fault pulsed =
      parse_fault(hx1k(), "stuck-on-or:X2Y2/LOCAL_G0_4~X2Y2/LUTFF_GLOBAL_S_R").front();
  // The output is 011, unless the clock resets the register while it is high.
  expect_on_every_engine(bench.build(), {at_once}, kUndetected);
  expect_on_every_engine(bench.build(), {at_once, pulsed}, detected_in(2));
}

TEST(Ice40Semantics, AFaultActsFromItsOnset) {
  TestBench bench(hx1k());
  bench.set("X2Y2/PLB", "LC0_INIT=0xAAAA LC0_DFF_ENABLE=1");
  bench.drive("X2Y2/LUTFF_GLOBAL_CLK", "clock");
  bench.apply("X2Y2/LUTFF_0_IN_0", "000");
  bench.watch("X2Y2/LUTFF_0_OUT");
  bench.input("cycle_bit_0", "101");
  bench.input("cycle_bit_1", "011");
  fabfault::Test test = bench.build();
  test.cycle_columns = 2;
  const Fault upset = SiteDefect{parse_site(hx1k(), "X2Y2/PLB"), {FaultKind::StateFlip, 0}};
  const Fault stuck = parse_fault(hx1k(), "sa1:X2Y2/LUTFF_0_IN_0").front();
  expect_on_every_engine(test, {upset, Onset{2}}, detected_in(2));
  expect_on_every_engine(test, {stuck, Onset{2}}, detected_in(3));
  expect_on_every_engine(test, {stuck, Onset{3}}, kUndetected);
}

}  // namespace
}  // namespace fabfault
