// Upsets that come at different times, as an engine takes them. Such a set is a list of stages that
// follow one another. Each has all the parts that act during it, and ends with its Onset.
#pragma once

#include <algorithm>
#include <vector>

#include "faults/fault.h"

namespace fabfault {

inline bool has_several_stages(FaultSet faults) {
  return std::ranges::any_of(without_onset(faults),
                             [](const Fault& part) { return part.is<Onset>(); });
}

inline std::uint32_t first_cycle_of(FaultSet faults) {
  const auto onset =
      std::ranges::find_if(faults, [](const Fault& part) { return part.is<Onset>(); });
  return onset == faults.end() ? 1 : onset->as<Onset>().cycle;
}

// Any other set is its own one stage.
inline std::vector<FaultSet> stages_of(FaultSet faults) {
  std::vector<FaultSet> stages;
  std::size_t first = 0;
  for (std::size_t n = 0; n + 1 < faults.size(); ++n) {
    if (!faults[n].is<Onset>()) continue;
    stages.push_back(faults.subspan(first, n + 1 - first));
    first = n + 1;
  }
  stages.push_back(faults.subspan(first));
  return stages;
}

}  // namespace fabfault
