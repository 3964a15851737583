#include "sim/packed/event/round_simulator.h"
#include "sim/packed/ppsfp/faulty_run.h"

#include <algorithm>

namespace fabfault::packed {

using netlist::Op;
using netlist::Operand;

void RoundSimulator::load(const Program& program, std::span<const std::uint32_t> outside_slots) {
  program_ = &program;
  outside_slots_ = outside_slots;
  const std::size_t slots = program.ops.size();
  const auto grow = [](auto& items, std::size_t size) {
    items.resize(std::max(items.size(), size));
  };
  grow(changed_at_, slots);
  grow(values_, slots);
  grow(own_, slots);
  grow(registers_, program.registers.size());
  grow(sampled_, program.wanted.size());
  for (std::size_t slot = 0; slot < slots; ++slot) values_[slot] = &own_[slot];
}

void RoundSimulator::guess_from(const Trace& good, const FaultyRun& run) {
  for (std::size_t n = 0; n < program_->registers.size(); ++n) {
    const Signal signal = program_->signals[program_->registers[n]];
    if (signal >= outside_slots_.size()) {
      const Logic carry = value_in(run.own, signal, program_->ops[program_->registers[n]].start);
      guess(n, carry, Word::all(carry));
      continue;
    }
    const Word& start = good.at_start(outside_slots_[signal]);
    const Logic carry = value_in(run.registers, signal, start.at(0));
    guess(n, carry, carry == start.at(0) ? start : Word::all(carry));
  }
}

void RoundSimulator::keep_own_registers(FaultyRun& run) const {
  run.own.clear();
  for (const std::uint32_t slot : program_->registers) {
    const Logic value = at_end(slot).last();
    if (program_->signals[slot] >= outside_slots_.size() && value != program_->ops[slot].start)
      run.own.push_back({program_->signals[slot], value});
  }
}

Inputs RoundSimulator::inputs_of(const Op& op) const {
  Inputs in;
  for (std::size_t n = 0; n < op.count; ++n) in[n] = values_[op.in[n].signal()];
  return in;
}

bool RoundSimulator::changed_since(const Op& op, std::uint64_t tick) const {
  for (const Operand operand : op.operands()) {
    if (changed_at_[operand.signal()] >= tick) return true;
  }
  return false;
}

void RoundSimulator::take_given(const Trace& outside, std::uint32_t plane) {
  for (const std::uint32_t slot : program_->given) {
    const Word* value = &outside.at(plane, outside_slots_[program_->signals[slot]]);
    if (value != values_[slot]) changed_at_[slot] = tick_;
    values_[slot] = value;
  }
}

void RoundSimulator::evaluate_logic(bool everything) {
  const std::vector<std::uint32_t>& logic = program_->logic;
  const auto evaluate_range = [&](std::size_t first, std::size_t end) {
    for (std::size_t i = first; i < end; ++i) {
      const std::uint32_t slot = logic[i];
      const Op& op = program_->ops[slot];
      if (!everything && !changed_since(op, tick_)) continue;
      if (word_ops_.evaluate(op, inputs_of(op), own_[slot], own_[slot])) changed_at_[slot] = tick_;
    }
  };
  std::size_t next = 0;
  for (const Program::Loop loop : program_->loops) {
    evaluate_range(next, loop.first);
    evaluate_loop(loop, everything);
    next = loop.end;
  }
  evaluate_range(next, logic.size());
}

void RoundSimulator::evaluate_loop(Program::Loop loop, bool everything) {
  const auto slots = std::span(program_->logic).subspan(loop.first, loop.end - loop.first);
  const auto disturbed = [&](std::uint32_t slot) {
    return changed_since(program_->ops[slot], tick_);
  };
  if (!everything && std::none_of(slots.begin(), slots.end(), disturbed)) return;

  before_loop_.clear();
  for (const std::uint32_t slot : slots) {
    before_loop_.push_back(own_[slot]);
    own_[slot] = Word::all(Logic::X);
  }
  for (bool moved = true; moved;) {
    moved = false;
    for (const std::uint32_t slot : slots) {
      const Op& op = program_->ops[slot];
      if (word_ops_.evaluate(op, inputs_of(op), own_[slot], own_[slot])) moved = true;
    }
  }
  for (std::size_t i = 0; i < slots.size(); ++i) {
    if (word_ops_.differ(before_loop_[i], own_[slots[i]])) changed_at_[slots[i]] = tick_;
  }
}

// Returns whether another round could change something.
bool RoundSimulator::clock_registers(bool first_round) {
  const std::vector<std::uint32_t>& slots = program_->registers;
  bool unsettled = false;
  for (std::size_t n = 0; n < slots.size(); ++n) {
    Register& state = registers_[n];
    const Op& op = program_->ops[slots[n]];
    if (first_round) state.memory.changes.fill(Rail::all(false));
    // A register whose inputs have held for two rounds would only repeat its last update.
    state.changed = (first_round || changed_since(op, tick_ - 1)) &&
                    word_ops_.clock_round(op, inputs_of(op), state.memory, state.next);
    unsettled = unsettled || state.changed || changed_since(op, tick_);
  }
  for (std::size_t n = 0; n < slots.size(); ++n) {
    if (!registers_[n].changed) continue;
    own_[slots[n]] = registers_[n].next;
    changed_at_[slots[n]] = tick_ + 1;
  }
  return unsettled;
}

void RoundSimulator::record_plane(Trace& record, Phase phase, std::uint32_t round) const {
  record.add_plane(phase, round);
  for (std::uint32_t slot = 0; slot < program_->ops.size(); ++slot) {
    if (phase == Phase::Before || changed_at_[slot] == tick_) record.set(slot, *values_[slot]);
  }
}

void RoundSimulator::settle(Phase phase, const Trace& outside, Trace* record) {
  for (std::uint32_t round = 0;; ++round) {
    ++tick_;
    const std::uint32_t plane = outside.plane(phase, round);
    take_given(outside, plane);
    evaluate_logic(false);
    if (record != nullptr) record_plane(*record, phase, round);
    if (!clock_registers(round == 0) && plane == outside.last_plane(phase)) return;
  }
}

void RoundSimulator::run(const Trace& outside, Trace* record) {
  const Program& program = *program_;
  ++tick_;
  for (std::size_t n = 0; n < program.registers.size(); ++n) {
    own_[program.registers[n]] = registers_[n].next = registers_[n].start;
    registers_[n].memory.written = Rail::all(false);
  }
  take_given(outside, 0);
  evaluate_logic(true);
  for (std::size_t n = 0; n < program.registers.size(); ++n) {
    const Op& op = program.ops[program.registers[n]];
    word_ops_.remember(op, inputs_of(op), registers_[n].memory);
  }
  if (record != nullptr) {
    record->clear(program.ops.size());
    record_plane(*record, Phase::Before, 0);
  }

  for (const Phase phase : {Phase::Apply, Phase::Rise, Phase::Fall}) {
    settle(phase, outside, record);
    if (phase == Phase::Apply) keep_samples();
  }
}

void RoundSimulator::sample(const Trace& outside) {
  ++tick_;
  take_given(outside, outside.last_plane(Phase::Apply));
  evaluate_logic(true);
  keep_samples();
}

void RoundSimulator::keep_samples() {
  for (std::size_t n = 0; n < program_->wanted.size(); ++n)
    sampled_[n] = *values_[program_->wanted[n]];
}

std::uint32_t RoundSimulator::reconcile() {
  static constexpr Rail kNoLanes = Rail::all(false);
  std::uint32_t exact = kLanes;
  for (std::size_t n = 0; n < program_->registers.size(); ++n) {
    const std::uint32_t slot = program_->registers[n];
    Register& state = registers_[n];
    // What a looped register is written with may be its own value, as with a sticky flag.
    const Signal signal = program_->signals[slot];
    const bool looped = signal < structure_.facts.size() && structure_.facts[signal].looped;
    exact =
        std::min(exact, word_ops_.reconcile(own_[slot], looped ? kNoLanes : state.memory.written,
                                            state.carry, state.start));
  }
  return exact;
}

}  // namespace fabfault::packed
