// The outcomes of the faults in the lanes of one word.
#pragma once

#include <bit>
#include <utility>
#include <vector>

#include "sim/packed/assignment.h"
#include "sim/packed/vector/gate_ops.h"

namespace fabfault::packed {

// Whether no later cycle can change the fault's outcome.
inline bool is_settled(const Assignment& work, const LaneFault& fault) {
  const Outcome& outcome = work.outcomes[fault.position];
  return is_final(outcome, work.prepared.has_alarms) || (fault.only_blurs && outcome.unknown);
}

class LaneOutcomes {
 public:
  // Keeps the reference.
  explicit LaneOutcomes(const Assignment& work) : work_(work) {}

  // The fault takes the next lane. Its outcome is updated in place.
  void add(const LaneFault& fault) {
    const auto lane = static_cast<std::uint32_t>(outcomes_.size());
    const Outcome& outcome = *outcomes_.emplace_back(&work_.outcomes[fault.position]);
    const bool is_live = !is_settled(work_, fault);
    undetected_.set(lane, is_live && outcome.detected_in == 0);
    known_.set(lane, !outcome.unknown);
    silent_.set(lane, !fault.only_blurs && work_.prepared.has_alarms && outcome.alarm_in == 0);
    blurs_.set(lane, fault.only_blurs);
    live_.set(lane, is_live);
    keeps_flag_.set(lane, fault.keeps_flag);
  }

  // Takes in how the outputs that are observed in this cycle differ.
  void note_observed(const Symptoms& symptoms, std::uint32_t cycle) {
    take(symptoms.unknown & undetected_, known_, [](Outcome& outcome) { outcome.unknown = true; });
    take(symptoms.wrong, undetected_, [&](Outcome& outcome) {
      outcome.detected_in = cycle;
      outcome.unknown = false;
    });
  }

  // Takes in how one output of any role differs from its known fault-free value.
  void note(std::size_t output, Logic good, const Symptoms& symptoms, std::uint32_t cycle) {
    const OutputRole role = work_.prepared.test.outputs[output].role_in(cycle);
    const StickyFlag* const flag = work_.flag;
    if (role == OutputRole::Observed) {
      note_observed(symptoms, cycle);
    } else if (can_be_raised(role, good)) {
      take(symptoms.wrong, silent_, [&](Outcome& outcome) { outcome.alarm_in = cycle; });
    } else if (flag != nullptr && output == flag->output && good == Logic::Zero &&
               cycle >= flag->holds_from) {
      note_observed({symptoms.wrong & keeps_flag_, Rail::all(false)}, flag->read_in);
    }
  }

  // Nothing more is taken from these lanes.
  void leave(const Rail& lanes) {
    for (Rail* const each : {&undetected_, &silent_, &live_}) *each = *each & ~lanes;
  }

  // The lanes whose outcome can still change.
  [[nodiscard]] const Rail& live() const { return live_; }

 private:
  template <typename Change>
  void take(const Rail& among, Rail& from, Change&& change) {
    const Rail lanes = among & from;
    if (!lanes.any()) return;
    from = from ^ lanes;
    undetected_ = undetected_ & (known_ | ~blurs_);
    live_ = undetected_ | silent_;
    for_each_lane(lanes, [&](std::uint32_t lane) { change(*outcomes_[lane]); });
  }

  Rail undetected_{};
  Rail known_{};
  Rail silent_{};
  Rail blurs_{};
  Rail live_{};
  Rail keeps_flag_{};
  const Assignment& work_;
  std::vector<Outcome*> outcomes_;
};

// The bounds of the nth of `groups` shares that differ in size by one at most.
inline std::pair<std::size_t, std::size_t> share_of(std::size_t count, std::size_t groups,
                                                    std::size_t n) {
  return {count * n / groups, count * (n + 1) / groups};
}

inline std::size_t words_for(std::size_t faults) {
  return (faults + kLanes - 1) / kLanes;
}

}  // namespace fabfault::packed
