// Comparing two campaigns on different designs, whose faults do not pair up, by their totals.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "report/purpose.h"

namespace fabfault {

// Whether both ran on the same design or bitstream. Their vectors and faults may differ.
bool is_same_design(const RunRecord& before, const RunRecord& after);

// The bad faults of one population.
struct TotalChange {
  std::string name;
  std::string before;
  std::string after;
  // How many more there are. Of samples, it is as many as their intervals make sure of.
  std::uint64_t excess = 0;
  std::uint64_t rise = 0;  // The same by the samples' own shares, with no margin for chance.
  // The total is worse or not, depending on whether it is scaled to the new length of the vectors.
  bool is_ambiguous = false;
};

std::vector<TotalChange> compare_totals(const RunRecord& before, const RunRecord& after,
                                        Purpose purpose);

// An alarm that was inverted by mistake fires all the time, and would pass for one that rests at
// the other level. This names one whose level has changed without the user's word.
std::optional<std::string> changed_alarm_level(const RunRecord& before, const RunRecord& after);

// Totals can also fall because less was tried or watched. This says how, if that may be so.
std::optional<std::string> changed_scope(const RunRecord& before, const RunRecord& after);

}  // namespace fabfault
