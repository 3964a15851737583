// Runs a patch that has registers of its own, or that logic feeds back into, on the good run's
// values. It does not follow the consequences any further.
#pragma once

#include "sim/packed/faulty_run.h"
#include "sim/packed/prepared_test.h"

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
  PatchMachine(const PreparedTest& prepared, ProgramBuilder& builder)
      : prepared_(prepared), builder_(builder), simulator_(prepared.kernels, prepared.analysis) {}

  // Returns false for feedback with registers on it. The patch must outlive the runs.
  bool load(const netlist::Patch& patch, bool feeds_back);
  void run(const GoodWord& word, FaultyRun& run);
  // The faulty value of one of the patch's effects.
  [[nodiscard]] const Word& sampled(std::size_t effect) const {
    return by_rounds_ ? simulator_.sampled(effect) : value(patch_->effects[effect].faulty);
  }

 private:
  [[nodiscard]] bool needs_rounds();
  [[nodiscard]] const Word& value(Signal signal) const;
  void scan(FaultyRun& run);

  const PreparedTest& prepared_;
  ProgramBuilder& builder_;
  const netlist::Patch* patch_ = nullptr;
  bool by_rounds_ = false;
  RoundSimulator simulator_;
  Program program_;
  std::vector<Signal> wanted_;
  // Where sampled values tell all, each register is a prefix scan instead.
  const GoodWord* word_ = nullptr;
  std::vector<std::uint8_t> timings_;  // By operation of the patch, as is the next.
  std::vector<Word> values_;
  std::vector<Deviation> carries_;
};

}  // namespace fabfault::packed
