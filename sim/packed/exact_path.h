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
        simulator_(prepared.kernels, prepared.analysis),
        rehearsal_(prepared.kernels, prepared.analysis) {}

  // `may_loop` is false if the patch is known to close no combinational loop.
  void run(const netlist::Patch& patch, bool may_loop, std::span<const GoodWord> words,
           FaultyRun& run);

 private:
  [[nodiscard]] bool closes_loop(const netlist::Patch& patch);
  // Runs a patch that has registers on the good values alone. Returns whether it changes a wire.
  bool rehearse(const netlist::Patch& patch, const GoodWord& word, const FaultyRun& run);
  void run_word(const GoodWord& word, bool is_rehearsed, FaultyRun& run);

  const PreparedTest& prepared_;
  ProgramBuilder& builder_;
  PatchProbe probe_;
  RoundSimulator simulator_;
  Program program_;
  std::vector<Signal> changed_;  // The patch's faulty values.
  Program alone_;
  RoundSimulator rehearsal_;
  Trace rehearsed_;
};

}  // namespace fabfault::packed
