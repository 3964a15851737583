// Simulates any fault, round by round, on the part of the circuit that it can change.
#pragma once

#include "sim/packed/faulty_run.h"
#include "sim/packed/patch_probe.h"

namespace fabfault::packed {

class ExactPath {
 public:
  ExactPath(const PreparedTest& prepared, ProgramBuilder& builder)
      : prepared_(prepared),
        builder_(builder),
        probe_(prepared),
        simulator_(prepared.kernels, prepared.analysis) {}

  // `may_loop` is false if the patch is known to close no combinational loop.
  void run(const circuit::Patch& patch, bool may_loop, std::span<const GoodWord> words,
           FaultyRun& run);

 private:
  void run_word(const GoodWord& word, FaultyRun& run);

  const PreparedTest& prepared_;
  ProgramBuilder& builder_;
  PatchProbe probe_;
  RoundSimulator simulator_;
  Program program_;
};

}  // namespace fabfault::packed
