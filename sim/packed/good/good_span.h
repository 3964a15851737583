// Every node's sampled values in some consecutive windows of the good run. Its cycles count from 0.
#pragma once

#include <algorithm>
#include <span>

#include "sim/packed/vector/instruction.h"

namespace fabfault::packed {

struct GoodSpan {
  std::span<const Values> windows;

  [[nodiscard]] bool is_ternary() const {
    return std::ranges::any_of(windows, &Values::is_ternary);
  }
  // The 64 cycles around this one.
  [[nodiscard]] Limb limb(Literal literal, std::uint32_t cycle) const {
    return windows[cycle / kLanes].limb(literal, cycle % kLanes / 64);
  }
  [[nodiscard]] Logic at(Literal literal, std::uint32_t cycle) const {
    return lane_of(limb(literal, cycle), cycle % 64);
  }
};

}  // namespace fabfault::packed
