#include "sim/campaign.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <tbb/task_arena.h>

#include "faults/device_faults.h"
#include "tests/errors.h"
#include "tests/sim/test_bench.h"

namespace fabfault {
namespace {

using testing::HasSubstr;

// X of R2C2 shows F1, which reads VS1. Another input reaches G1, and so only Y, which nobody reads.
Test buffer_test(const std::string& f1_values, const std::string& g1_values) {
  TestBench bench;
  bench.set("R2C2/CLB", "F=0xaaaa G=0xaaaa");
  bench.route("R2C2/VS1 R2C2/F1");
  bench.route("R2C2/VS2 R2C2/G1");
  bench.route("R2C2/X R2C2/VS7");
  bench.apply("R2C2/VS1", f1_values);
  bench.apply("R2C2/VS2", g1_values);
  bench.watch("R2C2/VS7");
  return bench.build();
}

class Campaign : public testing::TestWithParam<std::string> {
 protected:
  static std::string verdict_of(std::string_view fault, const std::vector<fabfault::Test>& tests) {
    const Device& device = small_array(4);
    FaultList faults;
    faults.add(parse_fault(device, fault));
    const Verdict verdict = run_campaign(device, tests, faults, {.engine = GetParam()}).front();
    if (verdict.status == Status::Detected) {
      return "TC " + std::to_string(verdict.test) + " cycle " + std::to_string(verdict.cycle);
    }
    return std::string(status_name(verdict.status)) + ' ' +
           std::string(reason_name(verdict.reason));
  }
};

TEST_P(Campaign, NamesTheFirstTcAndItsFirstCycle) {
  const std::vector tests = {buffer_test("000", "000"), buffer_test("011", "000"),
                             buffer_test("100", "000")};
  EXPECT_EQ(verdict_of("sa0:R2C2/F1", tests), "TC 1 cycle 2");
  EXPECT_EQ(verdict_of("sa1:R2C2/F1", tests), "TC 0 cycle 1");
}

TEST_P(Campaign, GivesTheFirstReasonThatApplies) {
  const std::vector tests = {buffer_test("000", "010")};
  EXPECT_EQ(verdict_of("sa1:R4C4/HS1", tests), "undetected unused");
  EXPECT_EQ(verdict_of("sa0:R2C2/F1", tests), "undetected not_activated");
  EXPECT_EQ(verdict_of("stuck-off:R2C2/VS3~R2C2/F1", tests), "undetected not_activated");
  EXPECT_EQ(verdict_of("stuck-on-or:R2C2/VS4~R2C2/F1", tests), "undetected not_activated");
  EXPECT_EQ(verdict_of("sa0:R2C2/G1", tests), "undetected not_observed");
  // The idle neighbour takes a value, and nothing reads it.
  EXPECT_EQ(verdict_of("bridge-or:R2C2/VS2~R2C2/VS3", tests), "undetected not_observed");
}

TEST_P(Campaign, AReasonTakesInEveryTc) {
  const fabfault::Test quiet = buffer_test("0", "0");
  const fabfault::Test busy = buffer_test("0", "1");
  EXPECT_EQ(verdict_of("sa0:R2C2/G1", {quiet, quiet}), "undetected not_activated");
  EXPECT_EQ(verdict_of("sa0:R2C2/G1", {quiet, busy}), "undetected not_observed");
  EXPECT_EQ(verdict_of("sa0:R2C2/G1", {busy, quiet}), "undetected not_observed");
}

TEST_P(Campaign, AStuckClockIsActivatedThoughItIsLowWhenSampled) {
  TestBench bench;
  bench.set("R2C2/CLB");
  bench.route("R2C2/VG1 R2C2/K");
  bench.drive("R2C2/VG1", "clock");
  bench.watch("R2C2/XQ");
  bench.run_for(2);
  EXPECT_EQ(verdict_of("sa0:R2C2/K", {bench.build()}), "undetected not_observed");
}

TEST_P(Campaign, TellsALoopFromAnotherUnknown) {
  // F1 becomes 1 AND X, where X is F1: a latch.
  EXPECT_EQ(verdict_of("stuck-on-and:R2C2/VS7~R2C2/F1", {buffer_test("1", "0")}),
            "possibly_detected loop");
  EXPECT_EQ(verdict_of("stuck-on-and:R2C2/VS2~R2C2/F1", {buffer_test("1", "x")}),
            "possibly_detected unknown");
}

TEST_P(Campaign, ALoopInOneTcOutranksALaterUnknown) {
  TestBench bench;
  bench.apply("R2C2/VS7", "x");
  bench.apply("R2C2/F1", "1");
  bench.watch("R2C2/F1");
  const std::string fault = "stuck-on-and:R2C2/VS7~R2C2/F1";
  EXPECT_EQ(verdict_of(fault, {bench.build()}), "possibly_detected unknown");
  EXPECT_EQ(verdict_of(fault, {buffer_test("1", "0"), bench.build()}), "possibly_detected loop");
}

TEST_P(Campaign, ALaterDetectionOutranksAnUnknown) {
  EXPECT_EQ(
      verdict_of("stuck-on-and:R2C2/VS2~R2C2/F1", {buffer_test("1", "x"), buffer_test("11", "10")}),
      "TC 1 cycle 2");
}

TEST_P(Campaign, RefusesASelfTestThatFailsWithoutAFault) {
  const auto refusal = [&](const std::string& fail, const std::string& done) {
    TestBench bench;
    bench.input("fail", fail);
    bench.input("done", done);
    bench.observe("fail");
    bench.observe("done");
    fabfault::Test test = bench.build();
    test.name = "second";
    return refusal_of([&] { verdict_of("sa1:R2C2/F1", {buffer_test("0", "0"), test}); });
  };
  EXPECT_EQ(refusal("00", "01"), "accepted");
  EXPECT_THAT(refusal("01", "01"),
              HasSubstr("TC 'second' fails its fault-free run: fail is 1 in cycle 2"));
  EXPECT_THAT(refusal("0x", "01"), HasSubstr("fail is x"));
  EXPECT_THAT(refusal("00", "10"), HasSubstr("done is 0"));
}

INSTANTIATE_TEST_SUITE_P(Engines, Campaign, testing::Values("packed", "systemc"),
                         [](const auto& engine) { return engine.param; });

}  // namespace
}  // namespace fabfault
