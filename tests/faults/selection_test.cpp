#include "faults/selection.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "faults/device_faults.h"
#include "faults/sampling.h"
#include "tests/files.h"

namespace fabfault {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

// Four faults, of which the first two contradict each other.
constexpr std::string_view kFourFaults = "sa0:R1C1/X\nsa1:R1C1/X\nsa0:R1C1/Y\nsa1:r1c1/xq\n";

std::vector<std::string> select_from(std::string_view text, FaultRequest request) {
  const ScratchFolder scratch;
  scratch.write("list", text);
  request.file = scratch / "list";
  return select_faults(DeviceFaults(smallest_device()), request).list.spellings;
}

TEST(Selection, KindsFilterAList) {
  EXPECT_THAT(select_from(kFourFaults, {.kinds = parse_kinds("SA1, open")}),
              ElementsAre("sa1:R1C1/X", "sa1:r1c1/xq"));
  EXPECT_THAT(input_error([] { select_from(kFourFaults, {.kinds = parse_kinds("open")}); }),
              HasSubstr("lists no faults of the chosen kinds"));
}

TEST(Selection, ASampleKeepsTheOrderAndCannotExceedItsPopulation) {
  EXPECT_EQ(select_from(kFourFaults, {.sample = 4}), select_from(kFourFaults, {}));
  EXPECT_EQ(input_error([] { select_from(kFourFaults, {.sample = 5}); }),
            "cannot draw a sample of 5 from only 4 faults");
}

TEST(Selection, SetsNeverContradictThemselves) {
  EXPECT_THAT(
      select_from(kFourFaults, {.sample = 2, .multiple = 3}),
      ElementsAre("sa0:R1C1/X+sa0:R1C1/Y+sa1:r1c1/xq", "sa1:R1C1/X+sa0:R1C1/Y+sa1:r1c1/xq"));
  EXPECT_THAT(input_error([] { select_from(kFourFaults, {.sample = 3, .multiple = 3}); }),
              HasSubstr("only 2 such sets"));
  EXPECT_THAT(input_error([] { select_from(kFourFaults, {.sample = 1, .multiple = 5}); }),
              HasSubstr("4 faults make only 0"));
  EXPECT_THAT(
      input_error([] { select_from("sa0:R1C1/X+sa0:R1C1/Y", {.sample = 1, .multiple = 2}); }),
      HasSubstr("drawn from single faults"));
}

TEST(Selection, SetsFromTheUniverseAreValidAndFollowTheSeed) {
  const Device& device = smallest_device();
  const auto names = [&](std::uint64_t seed) {
    // About half of all such sets hold a contradiction.
    const FaultRequest request{
        .kinds = parse_kinds("sa0,sa1"), .sample = 20, .multiple = 100, .seed = seed};
    const FaultList sets = select_faults(DeviceFaults(device), request).list.faults;
    std::set<std::string> found;
    for (std::size_t i = 0; i < sets.size(); ++i) found.insert(fault_name(device, sets[i]));
    return found;
  };
  EXPECT_EQ(names(1).size(), 20);
  for (const std::string& name : names(1)) EXPECT_EQ(parse_fault(device, name).size(), 100);
  EXPECT_EQ(names(1), names(1));
  EXPECT_NE(names(1), names(2));
}

TEST(Sampling, GivesUpWhenNoSetIsValid) {
  // Any 21 of both faults of 20 wires include both of one, and there are too many sets to list.
  FaultList singles;
  for (std::size_t wire = 0; wire < 20; ++wire) {
    singles.add(StuckWire{WireId(wire), false});
    singles.add(StuckWire{WireId(wire), true});
  }
  Random random(1);
  EXPECT_THAT(
      input_error([&] { draw_sets(DeviceFaults(smallest_device()), singles, 21, 1, random); }),
      HasSubstr("draws in a row were contradictions"));
}

TEST(Sampling, EverySubsetIsEquallyLikely) {
  const FaultList singles =
      read_fault_file(DeviceFaults(smallest_device()), text_file(kFourFaults)).faults;
  Random random(1);
  std::map<Positions, int> samples;
  std::map<Positions, int> sets;
  for (int draw = 0; draw < 10'000; ++draw) {
    ++samples[draw_positions(5, 2, random)];
    ++sets[draw_sets(DeviceFaults(smallest_device()), singles, 2, 1, random).front()];
  }
  // The margins are five standard deviations.
  EXPECT_EQ(samples.size(), 10);
  for (const auto& entry : samples) EXPECT_NEAR(entry.second, 1000, 150);
  EXPECT_EQ(sets.size(), 5);
  for (const auto& entry : sets) EXPECT_NEAR(entry.second, 2000, 200);
}

TEST(Sampling, CountsSetsBeyondSixtyFourBits) {
  EXPECT_EQ(count_sets(52, 5), "2598960");
  EXPECT_EQ(count_sets(100, 50), "100891344545564193334812497256");
}

TEST(Interval, ClopperPearsonMatchesPublishedValues) {
  const Interval half = clopper_pearson_interval(10, 5, 95);
  EXPECT_NEAR(half.low, 18.7086, 1e-4);
  EXPECT_NEAR(half.high, 81.2914, 1e-4);
  // With no escapes, the low end solves p^n = 0.005.
  const Interval all = clopper_pearson_interval(3000, 3000, 99);
  EXPECT_NEAR(all.low, 100 * std::pow(0.005, 1.0 / 3000), 1e-9);
  EXPECT_EQ(all.high, 100);
  EXPECT_EQ(clopper_pearson_interval(7, 0, 95).low, 0);
}

std::uint64_t choose(std::uint64_t n, std::uint64_t k) {
  std::uint64_t ways = k <= n ? 1 : 0;
  for (std::uint64_t i = 0; i < std::min(k, n); ++i) ways = ways * (n - i) / (i + 1);
  return ways;
}

TEST(Interval, HypergeometricMatchesWholeNumberArithmetic) {
  constexpr std::uint64_t kPopulation = 40;
  for (std::uint64_t drawn = 1; drawn <= kPopulation; ++drawn) {
    for (std::uint64_t hits = 0; hits <= drawn; ++hits) {
      std::vector<double> plausible;
      for (std::uint64_t marked = 0; marked <= kPopulation; ++marked) {
        std::uint64_t at_most = 0;
        std::uint64_t at_least = 0;
        for (std::uint64_t k = 0; k <= drawn; ++k) {
          const std::uint64_t ways = choose(marked, k) * choose(kPopulation - marked, drawn - k);
          at_most += k <= hits ? ways : 0;
          at_least += k >= hits ? ways : 0;
        }
        if (40 * std::min(at_most, at_least) < choose(kPopulation, drawn)) continue;
        plausible.push_back(2.5 * static_cast<double>(marked));
      }
      const Interval interval = hypergeometric_interval(kPopulation, drawn, hits, 95);
      ASSERT_EQ(interval.low, plausible.front()) << hits << " of " << drawn;
      ASSERT_EQ(interval.high, plausible.back()) << hits << " of " << drawn;
    }
  }
}

TEST(Interval, HypergeometricFollowsTheoryInAHugePopulation) {
  const Interval small = hypergeometric_interval(80'000'000, 1000, 900, 95);
  const Interval binomial = clopper_pearson_interval(1000, 900, 95);
  EXPECT_NEAR(small.low, binomial.low, 1e-4);
  EXPECT_NEAR(small.high, binomial.high, 1e-4);
  // The normal approximation, corrected for a sample of half the population.
  const Interval half = hypergeometric_interval(80'000'000, 40'000'000, 20'000'000, 95);
  EXPECT_NEAR(half.high - 50, 196 * std::sqrt(0.25 / 40e6 * 0.5), 1e-5);
}

}  // namespace
}  // namespace fabfault
