#include "sim/packed/ppsfp/patch_machine.h"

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

const Word& PatchMachine::value(Signal signal) const {
  const Signal first = patch_->ops.first();
  return signal < first ? word_->trace.sampled(slots_[signal]) : values_[signal - first];
}

void PatchMachine::scan(FaultyRun& run) {
  carries_.swap(run.own);
  run.own.clear();
  for (Signal signal = patch_->ops.first(); signal < patch_->ops.end(); ++signal) {
    const netlist::Op& op = patch_->ops[signal];
    Inputs in;
    for (std::size_t n = 0; n < op.count; ++n) in[n] = &value(op.in[n].signal());
    Word& out = values_[signal - patch_->ops.first()];
    if (!op.is_register()) {
      prepared_.word_ops.evaluate(op, in, out, out);
      continue;
    }
    Logic carry = value_in(carries_, signal, op.start);
    prepared_.word_ops.clock_cycles(op, in, carry, out);
    if (carry != op.start) run.own.push_back({signal, carry});
  }
}

void PatchMachine::load(PatchSurvey& fault) {
  patch_ = &fault.patch();
  by_rounds_ = fault.feeds_back() || !prepared_.clocks.is_synchronous_pipeline(*patch_);
  if (by_rounds_) {
    program_ = &fault.alone();
    simulator_.load(*program_, slots_);
  } else {
    values_.resize(std::max(values_.size(), patch_->ops.size()));
  }
}

void PatchMachine::run(const GoodWord& word, FaultyRun& run) {
  word_ = &word;
  if (!by_rounds_) {
    scan(run);
    return;
  }
  if (program_->registers.empty()) {
    simulator_.sample(word.trace);
    return;
  }
  guess_registers(*program_, slots_, word, run, simulator_);
  do {
    simulator_.run(word.trace);
  } while (simulator_.reconcile() < word.lanes);
  keep_own_registers(*program_, simulator_, prepared_.test.ops.end(), run);
}

}  // namespace fabfault::packed
