// The event-driven kernel with a cycle in each lane. It runs one fault round by round, on the part
// of the netlist that the fault can change, and takes the rest from the good run.
#pragma once

#include "sim/packed/event/round_simulator.h"
#include "sim/packed/kernel_rules.h"
#include "sim/packed/ppsfp/faulty_run.h"
#include "sim/packed/ppsfp/patch_probe.h"

namespace fabfault::packed {

class CycleLaneRun {
 public:
  // Keeps the reference.
  explicit CycleLaneRun(const PreparedTest& prepared)
      : prepared_(prepared),
        good_slots_(prepared.good().slots()),
        outputs_(prepared.test.output_signals()),
        probe_(prepared),
        simulator_(prepared.word_ops, prepared.structure()) {}

  // The fault has no flips, and the test no alarms.
  void run(PatchSurvey& fault, std::span<const GoodWord> words, FaultyRun& run);

 private:
  void run_word(const GoodWord& word, FaultyRun& run);

  const PreparedTest& prepared_;
  std::span<const std::uint32_t> good_slots_;
  std::vector<Signal> outputs_;
  PatchProbe probe_;
  RoundSimulator simulator_;
  Program program_;
};

}  // namespace fabfault::packed
