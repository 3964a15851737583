#include "sim/packed/exact_path.h"

#include "sim/packed/patch_machine.h"

namespace fabfault::packed {

void ExactPath::run(const circuit::Patch& patch, bool may_loop, std::span<const GoodWord> words,
                    FaultyRun& run) {
  bool built = false;
  const auto program = [&]() -> const Program& {
    if (!built) {
      builder_.build(patch, prepared_.circuit.observed, program_);
      simulator_.load(program_, prepared_.good.slots());
      built = true;
    }
    return program_;
  };
  for (const GoodWord& word : words) {
    // The good values can satisfy a new loop and still not be its least fixed point.
    const bool quiet = run.registers.empty() && !patch.has_registers &&
                       !probe_.changes_a_wire(patch, word) &&
                       !(may_loop && program().patch_on_loop);
    if (quiet) continue;
    program();
    run_word(word, run);
    if (run.detected()) return;
  }
}

void ExactPath::run_word(const GoodWord& word, FaultyRun& run) {
  const std::span<const std::uint32_t> good_slots = prepared_.good.slots();
  guess_registers(program_, good_slots, word, run, simulator_);
  for (bool finished = false; !finished;) {
    simulator_.run(word.trace);
    finished = run.conclude(word, prepared_.kernels, simulator_.reconcile(),
                            [&](std::size_t n) { return &simulator_.sampled(n); });
  }

  keep_own_registers(program_, simulator_, prepared_.circuit.ops.end(), run);
  run.registers.clear();
  for (const std::uint32_t slot : program_.registers) {
    const Signal signal = program_.signals[slot];
    const Logic value = simulator_.at_end(slot).last();
    if (signal < good_slots.size() && value != word.trace.at_end(good_slots[signal]).last())
      run.registers.push_back({signal, value});
  }
}

}  // namespace fabfault::packed
