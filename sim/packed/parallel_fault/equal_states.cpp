#include "sim/packed/parallel_fault/equal_states.h"

#include <algorithm>
#include <tuple>
#include <unordered_set>

namespace fabfault::packed {

void EqualStates::merge(const WordSetting& setting, std::span<LiveFault> flips) {
  // What can still become of an outcome depends on which of its parts are settled.
  const auto standing = [&](const LiveFault* fault) {
    const Outcome& outcome = setting.outcome_of(fault->index);
    return std::tuple(outcome.detected_in != 0, outcome.unknown, outcome.alarm_in != 0,
                      setting.faults[fault->index].keeps_flag);
  };
  const auto hash = [](const LiveFault* fault) {
    std::size_t sum = 0;
    fault->state->registers.for_each([&](std::size_t node, Logic value) {
      sum = sum * 1000003 + 4 * node + static_cast<std::size_t>(value);
    });
    return sum;
  };
  const auto is_equal = [&](const LiveFault* a, const LiveFault* b) {
    return a->state->registers == b->state->registers && standing(a) == standing(b);
  };
  std::unordered_set<const LiveFault*, decltype(hash), decltype(is_equal)> leaders(flips.size(),
                                                                                   hash, is_equal);
  for (LiveFault& fault : flips) {
    if (fault.is_over || fault.state == nullptr || !fault.state->has_good_memories()) continue;
    const auto [leader, is_new] = leaders.insert(&fault);
    if (is_new) continue;
    followers_.push_back({fault.index, (*leader)->index});
    fault.is_over = true;
  }
}

// A leader may have become a follower later, so the latest come first.
void EqualStates::finish(const WordSetting& setting) const {
  for (auto each = followers_.rbegin(); each != followers_.rend(); ++each) {
    Outcome& own = setting.outcome_of(each->index);
    const Outcome& led = setting.outcome_of(each->leader);
    if (own.alarm_in == 0) own.alarm_in = led.alarm_in;
    if (own.detected_in != 0) continue;
    own.detected_in = led.detected_in;
    own.unknown = led.unknown;
  }
}

}  // namespace fabfault::packed
