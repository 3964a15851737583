// Where each series stands with its gate. For a line of a nightly list, that is what the last night
// recorded. For any other series, it is what the same gate would have found.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "report/history/series.h"

namespace fabfault {

struct GateState {
  unsigned status = 0;               // An exit status.
  std::vector<std::string> reasons;  // A few words each.
  std::vector<std::string> messages;
  std::optional<UtcTime> night;  // When the night that decided it ran.
  bool has_result = true;        // The latest point is of that night.
  bool is_accepted = false;
  std::optional<UtcTime> retired;
  std::vector<Gap> gaps;
  std::int64_t nights_overdue = 0;
};

GateState state_of(const Store& store, const Series& series, std::span<const Event> events,
                   UtcTime now);

// The last night of each list, the latest first.
std::vector<const Event*> last_nights(std::span<const Event> events);

// Records a decision on the series that has this label, title or key. Throws an InputError unless
// there is exactly one, and it can be decided by hand.
void decide(Store& store, Decision::Kind kind, const std::string& name, UtcTime now);

}  // namespace fabfault
