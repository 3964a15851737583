// The frequencies of the clocks that a chip makes itself, and the order of edges that follows.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "netlist/logic.h"

namespace fabfault {

// A frequency, as a fraction of that of an input or else of one kilohertz.
struct ClockRate {
  std::string input;
  std::uint64_t times = 1;
  std::uint64_t over = 1;
  bool lags = false;  // Its edges come a quarter of its period late.

  // The rate of a clock that is made from this one by that ratio.
  [[nodiscard]] ClockRate scaled(const ClockRate& ratio) const;
  // Such as "48 MHz", or "8/3 of clk".
  [[nodiscard]] std::string describe() const;
};

// Gives the levels of the clocks, row by row: first all low, and then at each time at which one of
// them changes. They have the same `input`, and rise together at the start unless they lag.
std::vector<Logic> order_edges(std::span<const ClockRate> clocks, std::uint32_t rows);

}  // namespace fabfault
