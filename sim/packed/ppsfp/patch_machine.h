// Runs a patch that has registers of its own, or that logic feeds back into, on the good run's
// values. It does not follow the consequences any further.
#pragma once

#include "sim/packed/kernel_rules.h"
#include "sim/packed/ppsfp/faulty_run.h"
#include "sim/packed/prepared.h"

namespace fabfault::packed {

// Guesses that each register of the program starts every lane as in the good run, or else as it
// starts the word.
void guess_registers(const Program& program, std::span<const std::uint32_t> good_slots,
                     const GoodWord& word, const FaultyRun& run, RoundSimulator& simulator);
// Keeps what the word leaves in the registers of the patch.
void keep_own_registers(const Program& program, const RoundSimulator& simulator, Signal first_own,
                        FaultyRun& run);

class PatchMachine {
 public:
  explicit PatchMachine(const PreparedTest& prepared)
      : prepared_(prepared),
        slots_(prepared.good().slots()),
        simulator_(prepared.word_ops, prepared.structure()) {}

  // The survey must stay on this fault during the runs.
  void load(PatchSurvey& fault);
  void run(const GoodWord& word, FaultyRun& run);
  // The faulty value of one of the patch's effects.
  [[nodiscard]] const Word& sampled(std::size_t effect) const {
    return by_rounds_ ? simulator_.sampled(effect) : value(patch_->effects[effect].faulty);
  }

 private:
  [[nodiscard]] const Word& value(Signal signal) const;
  void scan(FaultyRun& run);

  const PreparedTest& prepared_;
  std::span<const std::uint32_t> slots_;
  const netlist::Patch* patch_ = nullptr;
  bool by_rounds_ = false;
  RoundSimulator simulator_;
  const Program* program_ = nullptr;
  // Where sampled values tell all, each register is a prefix scan instead.
  const GoodWord* word_ = nullptr;
  std::vector<Word> values_;  // By operation of the patch.
  std::vector<StateDifference> carries_;
};

}  // namespace fabfault::packed
