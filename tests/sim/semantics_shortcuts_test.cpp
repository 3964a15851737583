// Cases in which a shortcut of the packed engine would be wrong, and that random ones seldom meet.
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

TEST(Ice40Semantics, ThePinsOfACutWireEachReadTheirOwnDefault) {
  FaultList cut;
  cut.add(parse_fault(hx1k(), "stuck-off:X2Y2/SP4_H_R_2~X2Y2/LOCAL_G0_2"));
  // A table's input then reads 0, which shows at once. The enable reads 1, and lets a 1 in.
  for (const auto& [level, cycle] : {std::pair("11", 1), {"00", 2}}) {
    TestBench bench(hx1k());
    bench.set("X2Y2/PLB", "LC0_INIT=0xAAAA LC1_INIT=0xFFFF LC1_DFF_ENABLE=1");
    bench.route("X2Y2/SP4_H_R_2 X2Y2/LOCAL_G0_2 X2Y2/LUTFF_0_IN_0");
    bench.route("X2Y2/LOCAL_G0_2 X2Y2/LUTFF_GLOBAL_CEN");
    bench.apply("X2Y2/SP4_H_R_2", level);
    bench.drive("X2Y2/LUTFF_GLOBAL_CLK", "clock");
    bench.watch("X2Y2/LUTFF_0_OUT X2Y2/LUTFF_1_OUT");
    for (const char* engine : {"packed", "systemc"}) {
      EXPECT_EQ(
          run_all(*make_strict_engine(hx1k(), {.engine = engine}), bench.build(), cut).front(),
          detected_in(cycle))
          << engine;
    }
  }
}

}  // namespace
}  // namespace fabfault
