#include "sim/packed/event/cycle_lanes.h"

#include <algorithm>
#include <utility>

namespace fabfault::packed {

// What an operation costs in one pass, in steps of PPSFP.
constexpr std::size_t kStepsPerOp = 4;

bool CycleLaneRun::rehearse(const netlist::Patch& patch, const GoodWord& word,
                            const FaultyRun& run) {
  rehearsal_.guess_from(word.trace, run);
  rehearsal_.converge(word.trace, word.lanes, &rehearsed_);
  for (const Phase phase : {Phase::Before, Phase::Apply, Phase::Rise, Phase::Fall}) {
    // The rehearsal has at least as many rounds as the good run.
    for (std::uint32_t round = 0;
         rehearsed_.plane(phase, 0) + round <= rehearsed_.last_plane(phase); ++round) {
      for (std::size_t n = 0; n < patch.effects.size(); ++n) {
        if (prepared_.word_ops.first_difference(
                word.trace.at(word.trace.plane(phase, round), good_slots_[patch.effects[n].good]),
                rehearsed_.at(rehearsed_.plane(phase, round), alone_.wanted[n])) < word.lanes)
          return true;
      }
    }
  }
  return false;
}

void CycleLaneRun::run(PatchSurvey& fault, std::span<const GoodWord> words, FaultyRun& run) {
  const netlist::Patch& patch = fault.patch();
  if (patch.has_registers) {
    fault.builder().build_alone(patch, false, alone_);
    rehearsal_.load(alone_, good_slots_);
  }
  bool is_built = false;
  for (const GoodWord& word : words) {
    const bool is_rehearsed = patch.has_registers && run.registers.empty();
    const bool is_quiet =
        run.registers.empty() &&
        !(is_rehearsed ? rehearse(patch, word, run) : probe_.changes_a_wire(patch, word));
    // The good values can satisfy a new loop and still not be its least fixed point.
    if (is_quiet && !(fault.feeds_back() && fault.closes_loop())) {
      if (is_rehearsed) rehearsal_.keep_own_registers(run);
      continue;
    }
    if (!std::exchange(is_built, true)) {
      run.is_given_up = run.most_steps != SIZE_MAX &&
                        fault.builder().changes_more_than(patch, run.most_steps / kStepsPerOp);
      if (run.is_given_up) return;
      fault.builder().build(patch, outputs_, program_);
      simulator_.load(program_, good_slots_);
    }
    run_word(word, is_rehearsed, run);
    if (run.is_over()) return;
  }
}

void CycleLaneRun::run_word(const GoodWord& word, bool is_rehearsed, FaultyRun& run) {
  simulator_.guess_from(word.trace, run);
  // What the patch's registers held in the rehearsal is right until the fault comes back to them.
  for (std::size_t n = 0; is_rehearsed && n < program_.registers.size(); ++n) {
    const Signal signal = program_.signals[program_.registers[n]];
    if (signal < good_slots_.size()) continue;
    const auto slot = std::find(alone_.signals.begin(), alone_.signals.end(), signal);
    const Word& start =
        rehearsed_.at_start(static_cast<std::uint32_t>(slot - alone_.signals.begin()));
    simulator_.guess(n, start.at(0), start);
  }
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
