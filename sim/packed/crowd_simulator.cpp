#include "sim/packed/crowd_simulator.h"

#include <map>

namespace fabfault::packed {

using netlist::Op;
using netlist::Operand;

CrowdSimulator::CrowdSimulator(const CrowdCircuit& crowd, const Kernels& kernels,
                               const Vectors& vectors)
    : crowd_(crowd),
      kernels_(kernels),
      vectors_(vectors),
      readers_(find_readers()),
      values_(crowd.ops.size(), Word::all(Logic::X)),
      facts_(crowd.ops.size()),
      agenda_(crowd.ops.size()) {
  find_domains();
  add_arrays();
  crowd.start_sources(vectors, values_);
  for (Signal signal = crowd.sources(); signal < crowd.ops.size(); ++signal) {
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
    const Operand clock = op.in[netlist::Clock];
    const auto [found, is_new] =
        by_clock.try_emplace({clock.signal(), clock.inverted()}, domains_.size());
    if (is_new) domains_.push_back({clock});
    domains_[found->second].registers.push_back(signal);
    for (const Operand operand : op.operands().first(netlist::SetReset)) keep_earlier(operand);
  }
}

// The first output of an array's reader stands for them all.
Adjacency<Signal> CrowdSimulator::find_readers() const {
  return {crowd_.ops.size(), [&](auto&& add) {
            for (Signal signal = 0; signal < crowd_.ops.size(); ++signal) {
              const Op& op = crowd_.ops[signal];
              for (const Operand operand :
                   op.operands().subspan(op.is_register() ? netlist::SetReset : 0))
                add(operand.signal(), signal);
            }
            for (const netlist::CellArray::Ports& ports : crowd_.arrays) {
              for (const auto& [address, outputs] : ports.readers) {
                for (const Operand line : address) add(line.signal(), outputs[0].signal());
              }
            }
          }};
}

void CrowdSimulator::keep_earlier(Operand operand) {
  std::uint32_t& place = facts_[operand.signal()].earlier;
  if (place != kAbsent) return;
  place = static_cast<std::uint32_t>(earlier_.size());
  earlier_.emplace_back();
}

void CrowdSimulator::add_arrays() {
  for (const netlist::CellArray::Ports& ports : crowd_.arrays) {
    netlist::CellArray::Ports::for_each_input(ports, [&](Operand input) { keep_earlier(input); });
    arrays_.push_back({{ports, kernels_}});
  }
}

void CrowdSimulator::read_array(Signal first_output) {
  for (const Array& array : arrays_) {
    for (const CrowdArray::Ports::Reader& reader : array.cells.ports().readers) {
      if (reader.outputs[0].signal() != first_output) continue;
      Row row;
      array.cells.read(reader, values_, row);
      for (std::size_t n = 0; n < row.size(); ++n) {
        const Signal output = reader.outputs[n].signal();
        if (kernels_.differ(row[n], values_[output])) set(output, row[n]);
      }
    }
  }
}

Word CrowdSimulator::earlier_value(Operand operand) const {
  return inverted_if(earlier(operand.signal()), operand);
}

void CrowdSimulator::write_array(Array& array, const Word& before, const Word& now) {
  const Rail rises = before.can_be[0] & now.can_be[1];
  if (!rises.any()) return;
  const Rail stays = before.can_be[1] | now.can_be[0];
  Rail changed = Rail::all(false);
  array.cells.write(rises, stays, changed,
                    [&](Signal signal) -> const Word& { return earlier(signal); });
  if (!changed.any()) return;
  for (const auto& reader : array.cells.ports().readers)
    rewritten_.push_back(reader.outputs[0].signal());
  // An uncertain edge can only make X of a cell, so three changes need a certain one among them.
  auto& [once, twice, thrice] = array.changes;
  thrice = thrice | (twice & changed);
  twice = twice | (once & changed);
  once = once | changed;
  array.was_written = array.was_written | (changed & ~stays);
  is_spoilt_ = is_spoilt_ || (thrice & array.was_written).any();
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
      if (op.count == 0) {
        read_array(sweep_);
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
      const Operand enable = crowd_.ops[signal].in[netlist::Enable];
      if ((rises & earlier(enable.signal()).can_be[1 ^ enable.inverted()]).any()) make_due(signal);
    }
  }
  for (Array& array : arrays_) {
    const Operand clock = array.cells.ports().clock;
    const Word now = inverted_if(values_[clock.signal()], clock);
    is_uncertain = is_uncertain || (now.can_be[0] & now.can_be[1]).any();
    write_array(array, earlier_value(clock), now);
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
    for (std::size_t n = 0; n < netlist::SetReset; ++n) in[n] = &earlier(op.in[n].signal());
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
  for (const Signal output : rewritten_) agenda_.add(output);
  return !std::exchange(rewritten_, {}).empty() || !updates_.empty();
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
  for (Array& array : arrays_) array.changes.fill(array.was_written = Rail::all(false));
}

void CrowdSimulator::apply_inputs(std::uint32_t cycle) {
  for (std::size_t n = 0; n < vectors_.inputs.size(); ++n) {
    const Signal input = netlist::kFirstInput + static_cast<Signal>(n);
    if (values_[input].at(0) != vectors_.at(cycle, n)) set(input, Word::all(vectors_.at(cycle, n)));
  }
  settle();
}

void CrowdSimulator::pulse_clock() {
  for (const Logic level : {Logic::One, Logic::Zero}) {
    set(netlist::kClock, Word::all(level));
    settle();
  }
}

}  // namespace fabfault::packed
