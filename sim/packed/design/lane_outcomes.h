// The outcomes of the faults in the lanes of one word.
#pragma once

#include <algorithm>
#include <bit>
#include <vector>

#include "sim/engine.h"
#include "sim/packed/design/lane_kernels.h"

namespace fabfault::packed::design {

class LaneOutcomes {
 public:
  explicit LaneOutcomes(bool has_alarms) : has_alarms_(has_alarms) {}

  // For the next lane. It is updated in place.
  void add(Outcome& outcome) {
    const auto lane = static_cast<std::uint32_t>(outcomes_.size());
    outcomes_.push_back(&outcome);
    undetected_.set(lane, outcome.detected_in == 0);
    known_.set(lane, !outcome.unknown);
    silent_.set(lane, has_alarms_ && outcome.alarm_in == 0);
    live_.set(lane, !is_final(outcome, has_alarms_));
  }

  void note_outputs(const Symptoms& symptoms, std::uint32_t cycle) {
    for (std::size_t i = 0; i < kLimbs; ++i) {
      take(symptoms.unknown.limbs[i] & undetected_.limbs[i], known_, i,
           [](Outcome& outcome) { outcome.unknown = true; });
      take(symptoms.wrong.limbs[i], undetected_, i, [&](Outcome& outcome) {
        outcome.detected_in = cycle;
        outcome.unknown = false;
      });
    }
  }
  void note_alarms(const Symptoms& symptoms, std::uint32_t cycle) {
    for (std::size_t i = 0; i < kLimbs; ++i) {
      take(symptoms.wrong.limbs[i], silent_, i,
           [&](Outcome& outcome) { outcome.alarm_in = cycle; });
    }
  }

  // The lanes whose outcome can still change.
  [[nodiscard]] const Rail& live() const { return live_; }
  [[nodiscard]] bool any_live() const { return live_.first() != kLanes; }

 private:
  template <typename Change>
  void take(std::uint64_t lanes, Rail& from, std::size_t limb, Change&& change) {
    lanes &= from.limbs[limb];
    if (lanes == 0) return;
    from.limbs[limb] &= ~lanes;
    live_.limbs[limb] = undetected_.limbs[limb] | silent_.limbs[limb];
    for (; lanes != 0; lanes &= lanes - 1) change(*outcomes_[64 * limb + std::countr_zero(lanes)]);
  }

  Rail undetected_{};
  Rail known_{};
  Rail silent_{};
  Rail live_{};
  std::vector<Outcome*> outcomes_;
  bool has_alarms_;
};

// The bounds of the nth of `groups` shares that differ in size by one at most.
inline std::pair<std::size_t, std::size_t> share_of(std::size_t count, std::size_t groups,
                                                    std::size_t n) {
  return {count * n / groups, count * (n + 1) / groups};
}

inline std::size_t words_for(std::size_t faults) {
  return (faults + kLanes - 1) / kLanes;
}

}  // namespace fabfault::packed::design
