#include "sim/explain/stepper.h"
#include "netlist/traversal.h"

#include <algorithm>

namespace fabfault::stepping {

Stepper::Stepper(const LoweredTest& test, const netlist::Patch& patch)
    : test_(test),
      ops_(netlist::patched_ops(test, patch)),
      flips_(patch.flips),
      sorted_(netlist::sort_combinational(ops_)),
      readers_(netlist::find_readers(ops_)),
      due_(ops_.size()),
      values_(ops_.size(), Levels::Both) {
  std::copy(netlist::kConstantLevels.begin(), netlist::kConstantLevels.end(), values_.begin());
  for (Signal signal = 0; signal < ops_.end(); ++signal) {
    if (ops_[signal].is_register()) {
      registers_.push_back({signal});
      values_[signal] = netlist::levels_of(ops_[signal].start);
    } else if (ops_[signal].kind != OpKind::Source) {
      due_.add(sorted_.component[signal]);
    }
  }
}

void Stepper::write(Signal signal, Levels value) {
  if (values_[signal] == value) return;
  values_[signal] = value;
  for (const Signal reader : readers_[signal]) {
    if (ops_[reader].is_register() || sorted_.component[reader] == sorted_.component[signal])
      continue;
    due_.add(sorted_.component[reader]);
  }
}

void Stepper::evaluate_loop(std::span<const Signal> members) {
  for (const Signal signal : members) write(signal, Levels::Both);
  for (bool changed = true; changed;) {
    changed = false;
    for (const Signal signal : members) {
      const Levels value = evaluate(ops_[signal], operands(signal));
      changed = changed || value != values_[signal];
      write(signal, value);
    }
  }
}

void Stepper::evaluate_logic() {
  for (std::uint32_t first = 0; due_.take_least(first);) {
    const Signal signal = sorted_.order[first];
    if (!sorted_.on_cycle[signal]) {
      write(signal, evaluate(ops_[signal], operands(signal)));
      continue;
    }
    std::size_t end = first;
    while (end < ops_.size() && sorted_.component[sorted_.order[end]] == first) ++end;
    evaluate_loop({&sorted_.order[first], end - first});
  }
}

// Returns whether the settle needs another round.
bool Stepper::update_registers() {
  constexpr int kOscillation = 3;
  std::vector<std::pair<Signal, Levels>> changes;
  bool may_clock_again = false;
  for (Memory& memory : registers_) {
    const OperandLevels now = operands(memory.signal);
    if (is_first_round_) memory.before = now;
    const OperandLevels& before = memory.before;
    const Levels held = values_[memory.signal];
    const Levels edge = choose(before[netlist::Clock], now[netlist::Clock], Levels::Zero);
    Levels next = choose(edge, held, choose(before[netlist::Enable], held, before[netlist::Data]));
    if (ops_[memory.signal].count > netlist::Set)
      next = choose(now[netlist::Set], next, Levels::One);
    next = choose(now[netlist::SetReset], next, now[netlist::SetResetValue]);
    may_clock_again = may_clock_again || (now[netlist::Clock] == Levels::Both && before != now);
    memory.before = now;
    if (next == held || memory.changes == kOscillation) continue;
    changes.emplace_back(memory.signal, ++memory.changes == kOscillation ? Levels::Both : next);
  }
  is_first_round_ = false;
  for (const auto& [signal, value] : changes) write(signal, value);
  return may_clock_again || !changes.empty();
}

void Stepper::settle(std::uint32_t cycle, Moment moment) {
  if (moment == Moment::Inputs) {
    for (const netlist::Patch::Flip flip : flips_) {
      if (flip.cycle == cycle) write(flip.signal, invert_if(values_[flip.signal], true));
    }
    Signal input = netlist::kFirstInput;
    for (const Logic value : test_.stimulus.inputs_in(cycle))
      write(input++, netlist::levels_of(value));
  }
  write(netlist::kClock, moment == Moment::Rise ? Levels::One : Levels::Zero);
  for (Memory& memory : registers_) memory.changes = 0;
  do {
    evaluate_logic();
  } while (update_registers());
}

}  // namespace fabfault::stepping
