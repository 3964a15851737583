#include "sim/packed/crowd_simulator.h"

#include <map>

namespace fabfault::packed {

using circuit::Op;
using circuit::Operand;

CrowdSimulator::CrowdSimulator(const CrowdCircuit& crowd, const Kernels& kernels,
                               const Vectors& vectors)
    : crowd_(crowd),
      kernels_(kernels),
      vectors_(vectors),
      readers_(crowd.ops.size(),
               [&](auto&& add) {
                 for (Signal signal = 0; signal < crowd.ops.size(); ++signal) {
                   const Op& op = crowd.ops[signal];
                   for (const Operand operand :
                        op.operands().subspan(op.is_register() ? circuit::SetReset : 0))
                     add(operand.signal(), signal);
                 }
               }),
      values_(crowd.ops.size(), Word::all(Logic::X)),
      facts_(crowd.ops.size()),
      agenda_(crowd.ops.size()) {
  find_domains();
  for (const Signal low : {circuit::kZero, circuit::kClock, crowd.hold})
    values_[low] = Word::all(Logic::Zero);
  values_[circuit::kOne] = Word::all(Logic::One);
  values_[circuit::kUndriven] = Word::undriven();
  for (std::size_t n = 0; n < vectors.inputs.size(); ++n)
    values_[circuit::kFirstInput + n] = Word::all(vectors.at(1, n));
  for (std::uint32_t lane = 0; lane < CrowdCircuit::kGoodLane; ++lane)
    (values_[crowd.lane_source(lane)] = Word::all(Logic::Zero)).set(lane, Logic::One);
  for (Signal signal = crowd.lane_source(CrowdCircuit::kGoodLane); signal < crowd.ops.size();
       ++signal) {
    if (crowd.ops[signal].is_register()) values_[signal] = Word::all(crowd.ops[signal].start);
    agenda_.add(signal);
  }
  // The first round has no edge, but every set and reset acts in it.
  evaluate_logic();
  ++round_;
  for (const Signal signal : due_) facts_[signal].due_in = round_;
}

void CrowdSimulator::find_domains() {
  std::map<std::pair<Signal, unsigned>, std::size_t> by_clock;
  for (Signal signal = 0; signal < crowd_.ops.size(); ++signal) {
    const Op& op = crowd_.ops[signal];
    if (!op.is_register()) continue;
    const Operand clock = op.in[circuit::Clock];
    const auto [found, is_new] =
        by_clock.try_emplace({clock.signal(), clock.inverted()}, domains_.size());
    if (is_new) domains_.push_back({clock});
    domains_[found->second].registers.push_back(signal);
    for (const Operand operand : op.operands().first(circuit::SetReset)) {
      std::uint32_t& place = facts_[operand.signal()].earlier;
      if (place != kAbsent) continue;
      place = static_cast<std::uint32_t>(earlier_.size());
      earlier_.emplace_back();
    }
  }
}

void CrowdSimulator::wake_readers(Signal signal) {
  for (const Signal reader : readers_[signal])
    reader > sweep_ ? agenda_.add(reader) : behind_.push_back(reader);
}

void CrowdSimulator::set(Signal signal, const Word& value) {
  Facts& facts = facts_[signal];
  if (facts.earlier != kAbsent && facts.changed_in != round_) {
    earlier_[facts.earlier] = values_[signal];
    facts.changed_in = round_;
    has_changed_ = true;
  }
  values_[signal] = value;
  wake_readers(signal);
}

void CrowdSimulator::make_due(Signal signal) {
  if (std::exchange(facts_[signal].due_in, round_) != round_) due_.push_back(signal);
}

// No lane has a loop that is not cut or settling from X, so the sweeps come to an end.
void CrowdSimulator::propagate() {
  Word next;
  while (!agenda_.empty()) {
    while (agenda_.take_least(sweep_)) {
      const Op& op = crowd_.ops[sweep_];
      if (op.is_register()) {
        make_due(sweep_);
        continue;
      }
      Inputs in;
      for (std::size_t n = 0; n < op.count; ++n) in[n] = &values_[op.in[n].signal()];
      Word& value = values_[sweep_];
      if (facts_[sweep_].earlier == kAbsent) {
        if (kernels_.evaluate(op, in, value, value)) wake_readers(sweep_);
      } else if (kernels_.evaluate(op, in, value, next)) {
        set(sweep_, next);
      }
    }
    for (const Signal signal : behind_) agenda_.add(signal);
    behind_.clear();
  }
  sweep_ = 0;
}

void CrowdSimulator::evaluate_logic() {
  if (crowd_.has_loops && !agenda_.empty()) {
    set(crowd_.hold, Word::all(Logic::One));
    propagate();
    set(crowd_.hold, Word::all(Logic::Zero));
  }
  propagate();
}

// Returns whether a clock is X, and so may rise again in the next round.
bool CrowdSimulator::find_clocked() {
  bool is_uncertain = false;
  for (const auto& [clock, registers] : domains_) {
    const Word& now = values_[clock.signal()];
    const Rail& is_high = now.can_be[1 ^ clock.inverted()];
    is_uncertain = is_uncertain || (now.can_be[0] & now.can_be[1]).any();
    const Rail rises = earlier(clock.signal()).can_be[clock.inverted()] & is_high;
    if (!rises.any()) continue;
    for (const Signal signal : registers) {
      const Operand enable = crowd_.ops[signal].in[circuit::Enable];
      if ((rises & earlier(enable.signal()).can_be[1 ^ enable.inverted()]).any()) make_due(signal);
    }
  }
  return is_uncertain;
}

// Ends the round, and returns whether one changed.
bool CrowdSimulator::update_registers() {
  RegisterMemory memory;
  memory.written = Rail::all(false);
  updates_.clear();
  for (const Signal signal : due_) {
    const Op& op = crowd_.ops[signal];
    Inputs in;
    for (std::size_t n = 0; n < circuit::SetReset; ++n) in[n] = &earlier(op.in[n].signal());
    kernels_.remember(op, in, memory);
    for (std::size_t n = 0; n < op.count; ++n) in[n] = &values_[op.in[n].signal()];
    std::uint32_t& place = facts_[signal].changes;
    place == kAbsent ? memory.changes.fill(Rail::all(false))
                     : void(memory.changes = changes_[place].lanes);
    Word next = values_[signal];
    if (kernels_.clock_round(op, in, memory, next)) {
      updates_.emplace_back(signal, next);
      if (place == kAbsent) place = static_cast<std::uint32_t>(changes_.size());
      changes_.resize(std::max<std::size_t>(changes_.size(), place + 1));
    }
    if (place != kAbsent) changes_[place] = {memory.changes, signal};
  }
  due_.clear();
  ++round_;
  has_changed_ = false;
  for (const auto& [signal, value] : updates_) set(signal, value);
  return !updates_.empty();
}

void CrowdSimulator::settle() {
  for (bool goes_on = true; goes_on;) {
    evaluate_logic();
    goes_on = find_clocked() && has_changed_;
    if (update_registers()) goes_on = true;
  }
  // One that oscillated is free again, and its set or reset may still be active.
  for (const Changes& each : changes_) {
    facts_[each.signal].changes = kAbsent;
    if (each.lanes[2].any()) make_due(each.signal);
  }
  changes_.clear();
}

void CrowdSimulator::apply_inputs(std::uint32_t cycle) {
  for (std::size_t n = 0; n < vectors_.inputs.size(); ++n) {
    const Signal input = circuit::kFirstInput + static_cast<Signal>(n);
    if (values_[input].at(0) != vectors_.at(cycle, n)) set(input, Word::all(vectors_.at(cycle, n)));
  }
  settle();
}

void CrowdSimulator::pulse_clock() {
  for (const Logic level : {Logic::One, Logic::Zero}) {
    set(circuit::kClock, Word::all(level));
    settle();
  }
}

}  // namespace fabfault::packed
