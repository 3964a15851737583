// Takes one word of faults through some cycles, in a cone or on the whole circuit.
#pragma once

#include <optional>

#include "sim/packed/parallel_fault/cone.h"
#include "sim/packed/parallel_fault/live_fault.h"
#include "sim/packed/parallel_fault/whole_circuit.h"

namespace fabfault::packed {

// What all the words of a run of the kernel have in common. It does not change while they run.
struct WordSetting {
  const Assignment& work;
  std::span<const LaneFault> faults;
  const Graph& graph;
  const Reach& reach;
  std::span<const MemoryHistory> histories;
  std::vector<PatchProgram> programs;  // By index, and empty for line faults.
  GoodSpan good;
  std::uint32_t cycles_before = 0;  // Those of the test before that span.

  [[nodiscard]] Outcome& outcome_of(std::uint32_t index) const {
    return work.outcomes[faults[index].position];
  }
  [[nodiscard]] const PatchProgram* program_of(const LiveFault& fault) const {
    return programs.empty() ? nullptr : &programs[fault.index];
  }
};

// There is one for each thread.
class WordRunner {
 public:
  // Keeps the reference.
  explicit WordRunner(const WordSetting& setting) : setting_(setting) {}

  // Runs the cycles of the span from `first` to before `end`. A fault that has never been in a cone
  // is taken to need one of `usual_size`. With an `allowance`, one that is evicted is left as it
  // was.
  void run(Pool pool, std::span<LiveFault* const> members, std::uint32_t first, std::uint32_t end,
           std::uint32_t usual_size, std::uint32_t allowance);

 private:
  // Something that happens to one lane just before a cycle. Node 0 stands for the patch's onset.
  struct Event {
    std::uint32_t cycle;
    std::uint32_t lane;
    std::uint32_t flipped;
  };

  [[nodiscard]] std::vector<Event> events_of(Pool pool, std::span<LiveFault* const> members,
                                             std::uint32_t first, std::uint32_t last) const;
  [[nodiscard]] bool suits_whole_circuit(std::span<LiveFault* const> members, std::uint32_t cycles,
                                         std::uint32_t usual_size) const;

  const WordSetting& setting_;
  std::optional<Cone> cone_;
  std::optional<WholeCircuit> circuit_;
  std::vector<std::unique_ptr<FaultyState>> spare_states_;
  std::vector<FaultyState> starts_;  // By lane, for those that are evicted.
};

}  // namespace fabfault::packed
