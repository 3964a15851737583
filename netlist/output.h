// The outputs of a netlist, and when and how the tester looks at each.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

#include "netlist/op.h"

namespace fabfault {

// Both ends are included, and cycles count from 1.
struct CycleRange {
  std::uint32_t first = 1;
  std::uint32_t last = 1;

  friend bool operator==(const CycleRange&, const CycleRange&) = default;
};

// An output that is never read has this as its only range.
constexpr CycleRange kNoCycle = {UINT32_MAX, UINT32_MAX};

// The same cycles, in ranges that ascend and do not overlap.
inline std::vector<CycleRange> in_order(std::vector<CycleRange> ranges) {
  std::ranges::sort(ranges, {}, &CycleRange::first);
  std::vector<CycleRange> joined;
  for (const CycleRange range : ranges) {
    if (joined.empty() || joined.back().last < range.first) joined.push_back(range);
    joined.back().last = std::max(joined.back().last, range.last);
  }
  return joined;
}

// An empty list stands for every cycle.
inline bool includes_cycle(std::span<const CycleRange> ranges, std::uint32_t cycle) {
  return ranges.empty() || std::any_of(ranges.begin(), ranges.end(), [&](CycleRange range) {
           return range.first <= cycle && cycle <= range.last;
         });
}

// An alarm is raised when it takes its active level where the good run has the other. A probe is
// raised by any known difference. Neither ever detects a fault.
enum class OutputRole : std::uint8_t { Observed, Probe, Ignored, AlarmHigh, AlarmLow };

constexpr bool is_alarm(OutputRole role) {
  return role != OutputRole::Observed && role != OutputRole::Ignored;
}

// Whether a known difference from `good` raises the output. Silencing an alarm does not.
constexpr bool can_be_raised(OutputRole role, Logic good) {
  return role == OutputRole::Probe || (role == OutputRole::AlarmHigh && good == Logic::Zero) ||
         (role == OutputRole::AlarmLow && good == Logic::One);
}

namespace netlist {

struct OutputPort {
  Signal signal = 0;
  OutputRole role = OutputRole::Observed;
  // The tester reads it in these, which are in order, or in all if there are none.
  std::vector<CycleRange> cycles;

  [[nodiscard]] OutputRole role_in(std::uint32_t cycle) const {
    const auto range = std::ranges::lower_bound(cycles, cycle, {}, &CycleRange::last);
    return cycles.empty() || (range != cycles.end() && range->first <= cycle) ? role
                                                                              : OutputRole::Ignored;
  }
};

}  // namespace netlist
}  // namespace fabfault
