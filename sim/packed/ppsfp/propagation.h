// Parallel-pattern single-fault propagation (PPSFP; Waicukauski and others, 1985). A lane is a
// cycle. It evaluates sampled values alone, and only where they differ from the good run.
//
// It is extended through registers. One without feedback is a prefix scan over the word. A looped
// one starts from its good waveform and is reconciled, as in RoundSimulator, until an output
// differs or nothing moves.
#pragma once

#include <vector>

#include "sim/packed/event/round_simulator.h"
#include "sim/packed/kernel_rules.h"
#include "sim/packed/ppsfp/faulty_run.h"
#include "sim/packed/ppsfp/patch_probe.h"
#include "support/graph/agenda.h"

namespace fabfault::packed {

class Propagation {
 public:
  // Keeps the reference.
  explicit Propagation(const PreparedTest& prepared);

  // The kernel must be exact for the fault.
  void run(PatchSurvey& fault, std::span<const GoodWord> words, FaultyRun& run);

 private:
  struct State {
    const Word* faulty = nullptr;  // Null while the signal has its good value.
    Word* own = nullptr;           // Its word of the pool, once it has needed one.
    bool touched = false;
    bool rerouted = false;
    bool visited = false;    // A register that has been evaluated in this word.
    Logic carry = Logic::X;  // What a visited register holds after the word.
  };

  [[nodiscard]] const Word& good(Signal signal) const {
    return word_->trace.at(plane_, slots_[signal]);
  }
  [[nodiscard]] const Word& value(Signal signal) const {
    return states_[signal].faulty != nullptr ? *states_[signal].faulty : good(signal);
  }
  [[nodiscard]] Inputs inputs_of(const netlist::Op& op) const;
  [[nodiscard]] Logic carry_into(Signal signal, const FaultyRun& run) const;

  State& touch(Signal signal);
  void change(Signal signal, const Word* faulty);
  void keep_candidate(Signal signal);
  // Returns whether the effect's pins change.
  bool reroute(const netlist::Patch::Effect& effect, const Word& faulty);
  bool inject(const netlist::Patch& patch, FaultyRun& run);
  void propagate(const FaultyRun& run);
  void evaluate_register(Signal signal, const FaultyRun& run);
  std::uint32_t reconcile(const FaultyRun& run);
  void finish_word(FaultyRun& run);

  const netlist::Netlist& netlist_;
  const Structure& structure_;
  const WordOps& word_ops_;
  std::span<const std::uint32_t> slots_;
  PatchProbe probe_;
  // A patch that closes a loop, or has irregular registers, is first run alone, round by round.
  RoundSimulator alone_;
  bool runs_alone_ = false;
  Agenda agenda_;
  std::size_t steps_ = 0;  // Signals evaluated in this word.

  const GoodWord* word_ = nullptr;
  std::uint32_t plane_ = 0;
  std::vector<State> states_;
  // The first word that is not in use is the candidate: the place for the next result.
  std::vector<Word> pool_;
  std::size_t used_ = 0;
  std::vector<Signal> touched_;
  std::vector<Signal> looped_;  // The visited registers that are looped.
  std::vector<Word> looped_ends_;
};

}  // namespace fabfault::packed
