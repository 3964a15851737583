#include "sim/packed/patch_machine.h"

namespace fabfault::packed {

void guess_registers(const Program& program, std::span<const std::uint32_t> good_slots,
                     const GoodWord& word, const FaultyRun& run, RoundSimulator& simulator) {
  for (std::size_t n = 0; n < program.registers.size(); ++n) {
    const Signal signal = program.signals[program.registers[n]];
    if (signal >= good_slots.size()) {
      const Logic carry = value_in(run.own, signal, program.ops[program.registers[n]].start);
      simulator.guess(n, carry, Word::all(carry));
      continue;
    }
    const Word& good = word.trace.at_start(good_slots[signal]);
    const Logic carry = value_in(run.registers, signal, good.at(0));
    simulator.guess(n, carry, carry == good.at(0) ? good : Word::all(carry));
  }
}

void keep_own_registers(const Program& program, const RoundSimulator& simulator, Signal first_own,
                        FaultyRun& run) {
  run.own.clear();
  for (const std::uint32_t slot : program.registers) {
    const Logic value = simulator.at_end(slot).last();
    if (program.signals[slot] >= first_own && value != program.ops[slot].start)
      run.own.push_back({program.signals[slot], value});
  }
}

void PatchMachine::load(const circuit::Patch& patch) {
  wanted_.clear();
  for (const circuit::Patch::Effect& effect : patch.effects) wanted_.push_back(effect.faulty);
  builder_.build_alone(patch, wanted_, program_);
  simulator_.load(program_, prepared_.good.slots());
}

void PatchMachine::run(const GoodWord& word, FaultyRun& run) {
  guess_registers(program_, prepared_.good.slots(), word, run, simulator_);
  do {
    simulator_.run(word.trace);
  } while (simulator_.reconcile() < word.lanes);
  keep_own_registers(program_, simulator_, prepared_.circuit.ops.end(), run);
}

}  // namespace fabfault::packed
