#include "fabric/bitstream/clock_rate.h"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

namespace fabfault {

ClockRate ClockRate::scaled(const ClockRate& ratio) const {
  const std::uint64_t common = std::gcd(times * ratio.times, over * ratio.over);
  return {input, times * ratio.times / common, over * ratio.over / common, ratio.lags};
}

std::string ClockRate::describe() const {
  const double value = static_cast<double>(times) / static_cast<double>(over);
  const std::string text = !input.empty() ? fmt::format("{}/{} of {}", times, over, input)
                           : value < 1000 ? fmt::format("{:g} kHz", value)
                                          : fmt::format("{:g} MHz", value / 1000);
  return lags ? text + ", a quarter period late" : text;
}

std::vector<Logic> order_edges(std::span<const ClockRate> clocks, std::uint32_t rows) {
  // Time is counted in a unit that makes a whole number of every quarter period.
  std::uint64_t unit = 1;
  for (const ClockRate& clock : clocks) unit = std::lcm(unit, clock.times);
  const auto quarter = [&](std::size_t n) { return unit / clocks[n].times * clocks[n].over; };
  std::vector<std::uint64_t> waits(clocks.size());
  for (std::size_t n = 0; n < clocks.size(); ++n) waits[n] = clocks[n].lags ? quarter(n) : 0;

  std::vector<Logic> now(clocks.size(), Logic::Zero);
  std::vector<Logic> levels;
  for (std::uint32_t row = 0; row < rows && !clocks.empty(); ++row) {
    levels.insert(levels.end(), now.begin(), now.end());
    const std::uint64_t step = *std::ranges::min_element(waits);
    for (std::size_t n = 0; n < clocks.size(); ++n) {
      waits[n] -= step;
      if (waits[n] > 0) continue;
      now[n] = now[n] == Logic::One ? Logic::Zero : Logic::One;
      waits[n] = 2 * quarter(n);
    }
  }
  return levels;
}

}  // namespace fabfault
