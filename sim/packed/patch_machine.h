// Runs a patch that has registers of its own, round by round, on the good run's values. It does
// not follow the consequences.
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

  // The patch must not feed back into itself.
  void load(const circuit::Patch& patch);
  void run(const GoodWord& word, FaultyRun& run);
  // The faulty value of one of the patch's effects.
  [[nodiscard]] const Word& sampled(std::size_t effect) const { return simulator_.sampled(effect); }

 private:
  const PreparedTest& prepared_;
  ProgramBuilder& builder_;
  RoundSimulator simulator_;
  Program program_;
  std::vector<Signal> wanted_;
};

}  // namespace fabfault::packed
