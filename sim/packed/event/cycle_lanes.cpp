#include "sim/packed/event/cycle_lanes.h"

#include <algorithm>
#include <utility>

namespace fabfault::packed {

// What an operation costs in one pass, in steps of PPSFP.
constexpr std::size_t kStepsPerOp = 4;

void CycleLaneRun::run(PatchSurvey& fault, std::span<const GoodWord> words, FaultyRun& run) {
  const netlist::Patch& patch = fault.patch();
  bool is_built = false;
  for (const GoodWord& word : words) {
    // A patch that changes no wire can be skipped, unless it has state or closes a loop. The good
    // values can satisfy a new loop and still not be its least fixed point.
    if (run.registers.empty() && !patch.has_registers && !probe_.changes_a_wire(patch, word) &&
        !(fault.feeds_back() && fault.closes_loop()))
      continue;
    if (!std::exchange(is_built, true)) {
      run.is_given_up = run.most_steps != SIZE_MAX &&
                        fault.builder().changes_more_than(patch, run.most_steps / kStepsPerOp);
      if (run.is_given_up) return;
      fault.builder().build(patch, outputs_, program_);
      simulator_.load(program_, good_slots_);
    }
    run_word(word, run);
    if (run.is_over()) return;
  }
}

void CycleLaneRun::run_word(const GoodWord& word, FaultyRun& run) {
  simulator_.guess_from(word.trace, run);
  std::size_t steps = 0;
  for (bool finished = false; !finished; steps += program_.ops.size() * kStepsPerOp) {
    run.is_given_up = steps > run.most_steps;
    if (run.is_given_up) return;
    simulator_.run(word.trace);
    finished = run.conclude(word, prepared_.word_ops, simulator_.reconcile(),
                            [&](std::size_t n) { return &simulator_.sampled(n); });
  }

  simulator_.keep_own_registers(run);
  run.registers.clear();
  for (const std::uint32_t slot : program_.registers) {
    const Signal signal = program_.signals[slot];
    const Logic value = simulator_.at_end(slot).last();
    if (signal < good_slots_.size() && value != word.trace.at_end(good_slots_[signal]).last())
      run.registers.push_back({signal, value});
  }
}

}  // namespace fabfault::packed
