// The rules of docs/designs.md, worked out by hand, on the packed and the reference engine.
#include <fmt/format.h>

#include "sim/lower/lowered_design.h"
#include "sim/packed/scheduler.h"
#include "tests/design_files.h"

namespace fabfault {
namespace {

// The cycle of the detection, or the reason; then the alarm's cycle after a "!".
std::string verdict_of(const DesignTest& test, std::string_view name) {
  const DesignFaults space(test.design, test.vectors.cycles);
  FaultList faults;
  faults.add(parse_any_name(space, name));
  packed::PreparedTest prepared(std::make_shared<LoweredDesign>(test));
  const std::vector<std::uint32_t> firsts = {0};
  const Verdict verdict = run_campaign(std::array{&prepared}, faults, firsts, {}).front();
  EXPECT_TRUE(verdict ==
              run_campaign(std::array{&prepared}, faults, firsts, {.engine = "systemc"}).front())
      << name;
  return (verdict.status == Status::Detected ? std::to_string(verdict.cycle)
                                             : std::string(reason_name(verdict.reason))) +
         (verdict.alarm_cycle != 0 ? '!' + std::to_string(verdict.alarm_cycle) : "");
}

DesignTest bench_test(std::string_view text, const std::string& vectors) {
  return DesignFiles("d.bench", text).test(vectors);
}

TEST(DesignRules, ABranchFaultReachesOnlyItsOwnReader) {
  const DesignTest test = bench_test("INPUT(a) OUTPUT(y) y = XOR(a, a)", "0 1");
  EXPECT_EQ(verdict_of(test, "sa1:a"), "not_observed");
  EXPECT_EQ(verdict_of(test, "sa1:a~y@2"), "1");
  EXPECT_EQ(verdict_of(test, "sa0:a~y@1"), "2");
  EXPECT_EQ(verdict_of(test, "sa0:a~y@1+sa0:a~y@2"), "not_observed");
  EXPECT_EQ(verdict_of(test, "sa0:a+sa1:a~y@2"), "1");
  EXPECT_EQ(verdict_of(test, "y /0"), "not_activated");
}

TEST(DesignRules, UnknownPassesOneGateAtATimeButAMultiplexerIsExact) {
  EXPECT_EQ(DesignFiles("d.bench",
                        "INPUT(a) INPUT(b) OUTPUT(y) OUTPUT(m) OUTPUT(l)\n"
                        "y = XOR(a, a) m = MUX(a, b, b) l = LUT 0xc (a, b)")
                .responses("x1 x0"),
            "x11 x00");
}

// The reset of r is X from the third edge on, so r is X before the flip and stays so. The stuck
// enable shows that X in cycle 4, where the good output is 0.
TEST(DesignRules, AFlipLeavesXInARegisterWhoseResetHasTurnedX) {
  DesignTest test = DesignFiles("d.blif",
                                ".model d\n.inputs clk c d en\n.outputs o\n.latch c s re clk 0\n"
                                ".subckt $_DFF_PP0_ C=clk D=d R=s Q=r\n.names en r o\n10 1\n.end\n")
                        .test("010 010 x10 010 010");
  test.init = Logic::One;
  EXPECT_EQ(verdict_of(test, "flip:r@4+sa1:en"), "unknown");
}

TEST(DesignRules, ABridgeGivesBothNetsTheJointValue) {
  const DesignTest test =
      bench_test("INPUT(a) INPUT(b) INPUT(c) OUTPUT(y) y = BUF(a)", "110 011 101");
  EXPECT_EQ(verdict_of(test, "bridge-or:a~b"), "2");
  EXPECT_EQ(verdict_of(test, "bridge-and:b~a"), "3");
  EXPECT_EQ(verdict_of(test, "bridge-and:a~b+bridge-and:b~c"), "1");
  EXPECT_EQ(verdict_of(test, "bridge-and:a~b+sa0:b"), "1");
  EXPECT_EQ(verdict_of(test, "bridge-and:b~c"), "not_observed");
}

TEST(DesignRules, ABridgeToADependentNetIsALoop) {
  const std::string_view design = "INPUT(a) OUTPUT(y) y = BUF(a)";
  EXPECT_EQ(verdict_of(bench_test(design, "0 1"), "bridge-and:a~y"), "loop");
  EXPECT_EQ(verdict_of(bench_test(design, "0 0"), "bridge-and:a~y"), "not_activated");
}

TEST(DesignRules, AFlipComesBeforeItsCycleAndLastsUntilTheNextWrite) {
  const DesignTest test =
      bench_test("INPUT(a) OUTPUT(y) p = DFF(a) q = DFF(p) y = AND(q, a)", "1 1 1 0 1 1");
  EXPECT_EQ(verdict_of(test, "flip:q.Q@3"), "3");
  EXPECT_EQ(verdict_of(test, "flip:p.Q@2"), "3");
  EXPECT_EQ(verdict_of(test, "flip:p.Q@3"), "not_observed");
  EXPECT_EQ(verdict_of(test, "flip:q.Q@2"), "not_activated");
}

// A flip moves the count by a fixed amount for ever, so most flips come to equal states. It shows
// when one of the two counts is full.
TEST(DesignRules, EveryFlipOfATimerShowsWhenArithmeticSaysSo) {
  constexpr std::uint32_t kBits = 10;
  constexpr std::uint32_t kFull = (1U << kBits) - 1;
  constexpr std::uint32_t kCycles = 1500;
  std::string text = "INPUT(c0) OUTPUT(c10)\n";
  for (std::uint32_t n = 0; n < kBits; ++n)
    text +=
        fmt::format("q{0} = DFF0(d{0}) d{0} = XOR(q{0}, c{0}) c{1} = AND(q{0}, c{0})\n", n, n + 1);
  std::string vectors = "1";
  for (std::uint32_t cycle = 2; cycle <= kCycles; ++cycle) vectors += " 1";
  const DesignTest test = bench_test(text, vectors);
  const DesignFaults space(test.design, kCycles);
  FaultList faults;
  std::vector<Outcome> expected;
  for (std::uint32_t cycle = 1; cycle <= kCycles; ++cycle) {
    for (std::uint32_t bit = 0; bit < kBits; ++bit) {
      faults.add(parse_any_name(space, fmt::format("flip:q{}.Q@{}", bit, cycle)));
      const std::uint32_t count = (cycle - 1) & kFull;
      const std::uint32_t shows = cycle + kFull - std::max(count, count ^ 1U << bit);
      expected.push_back({shows <= kCycles ? shows : 0});
    }
  }
  packed::PreparedTest prepared(std::make_shared<LoweredDesign>(test));
  EXPECT_EQ(packed::Scheduler(prepared).run_all(faults), expected);
}

TEST(DesignRules, AnAlarmNeverDetectsAndMayComeLater) {
  DesignFiles files("d.bench",
                    "INPUT(a) INPUT(b) OUTPUT(y) OUTPUT(e) y = BUF(a) s = OR(a, b) e = DFF0(s)");
  files.options.alarm = {"e"};
  const DesignTest test = files.test("00 00 00");
  EXPECT_EQ(verdict_of(test, "sa1:a"), "1!2");
  EXPECT_EQ(verdict_of(test, "sa1:b"), "not_observed!2");
  EXPECT_EQ(verdict_of(test, "sa1:y"), "1");
}

TEST(DesignRules, OnlyAnAlarmThatWouldNotHaveFiredIsRaised) {
  // The good run has e at 0 and then 1. A bridge takes the engine's other path.
  DesignFiles files("d.bench", "INPUT(d) INPUT(p) OUTPUT(y) OUTPUT(e) y = BUF(d) e = XOR(d, p)");
  files.options.alarm = {"e=high"};
  DesignTest test = files.test("00 10");
  EXPECT_EQ(verdict_of(test, "sa1:d"), "1!1");
  EXPECT_EQ(verdict_of(test, "sa0:d"), "2");
  EXPECT_EQ(verdict_of(test, "bridge-and:d~p"), "2");
  files.options.alarm = {"e=low"};
  test = files.test("00 10");
  EXPECT_EQ(verdict_of(test, "sa1:d"), "1");
  EXPECT_EQ(verdict_of(test, "sa0:d"), "2!2");
  EXPECT_EQ(verdict_of(test, "bridge-and:d~p"), "2!2");
}

TEST(DesignRules, AResetThatPulsesBetweenSamplesStillActs) {
  // q sets, which resets it again within the same settle; s is cleared by that pulse.
  DesignFiles files(
      "d.blif",
      ".model m\n.inputs c a\n.outputs q s\n.names one\n1\n"
      ".subckt $_DFF_PP0_ C=c D=a R=q Q=q\n.subckt $_DFF_PP0_ C=c D=one R=q Q=s\n.end\n");
  files.options.init = Logic::Zero;
  EXPECT_EQ(files.responses("0 1 0 0"), "00 01 00 01");
  EXPECT_EQ(verdict_of(files.test("0 1 0 0"), "sa0:q~s"), "3");
}

TEST(DesignFaultNames, SurviveARoundTripWhateverTheNetsAreCalled) {
  const DesignTest test = bench_test(
      "INPUT(a[0]) OUTPUT(a[0]) OUTPUT(y~%+) q@1 = DFF(a[0]) y~%+ = AND(q@1, a[0], q@1)", "0 1");
  const DesignFaults space(test.design, 2);
  const FaultList faults =
      space.universe(kinds_of({FaultKind::Sa0, FaultKind::Sa1, FaultKind::Flip}));
  ASSERT_EQ(faults.size(), 2 * (3 + 3 + 2) + 2);
  EXPECT_EQ(space.name_of(faults[6]), "sa0:a%5B0%5D@output");
  for (std::size_t n = 0; n < faults.size(); ++n) {
    EXPECT_TRUE(space.parse(space.name_of(faults[n])) == std::vector{faults[n].front()})
        << space.name_of(faults[n]);
  }
  for (const auto& [name, cause] : {std::pair("sa0:b", "unknown net 'b'"),
                                    {"sa0:q%401~y%7E%25%2B", "at pin 1 and 3"},
                                    {"flip:a[0].Q@1", "is not a register"},
                                    {"flip:q%401.Q@3", "not a cycle from 1 to 2"},
                                    {"open:a[0]", "open"}}) {
    const std::string_view text = name;
    EXPECT_THAT(input_error([&] { parse_any_name(space, text); }), testing::HasSubstr(cause));
  }
}

}  // namespace
}  // namespace fabfault
