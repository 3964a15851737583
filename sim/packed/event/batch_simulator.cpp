#include "sim/packed/event/batch_simulator.h"

#include <map>

namespace fabfault::packed {

using netlist::Op;
using netlist::Operand;

namespace {

Rails rails_of(const Word& word, Operand operand) {
  return {&word.can_be[operand.inverted()], &word.can_be[1 ^ operand.inverted()]};
}

Word inverted_if(const Word& word, Operand operand) {
  return {{word.can_be[operand.inverted()], word.can_be[1 ^ operand.inverted()]}};
}

}  // namespace

BatchSimulator::BatchSimulator(const BatchNetlist& batch, const WordOps& word_ops,
                               const LoweredTest& test)
    : batch_(batch),
      word_ops_(word_ops),
      stimulus_(test.stimulus),
      readers_(find_readers()),
      values_(batch.ops.size(), Word::all(Logic::X)),
      facts_(batch.ops.size()),
      agenda_(batch.ops.size()) {
  find_domains();
  add_memories(test.ops);
  for (const Signal low : {netlist::kZero, netlist::kClock, batch.loop_cut})
    values_[low] = Word::all(Logic::Zero);
  values_[netlist::kOne] = Word::all(Logic::One);
  values_[netlist::kUndriven] = Word::undriven();
  for (std::size_t n = 0; n < stimulus_.inputs; ++n)
    values_[netlist::kFirstInput + n] = Word::all(stimulus_.inputs_in(1)[n]);
  for (std::uint32_t lane = 0; lane < BatchNetlist::kGoodLane; ++lane)
    (values_[batch.lane_source(lane)] = Word::all(Logic::Zero)).set(lane, Logic::One);
  for (Signal signal = batch.sources(); signal < batch.ops.size(); ++signal) {
    if (batch.ops[signal].is_register()) values_[signal] = Word::all(batch.ops[signal].start);
    agenda_.add(signal);
  }
  // The first round has no edge, but every set and reset acts in it.
  evaluate_logic();
  ++round_;
  for (const Signal signal : due_) facts_[signal].due_in = round_;
}

void BatchSimulator::find_domains() {
  std::map<std::pair<Signal, unsigned>, std::size_t> by_clock;
  for (Signal signal = 0; signal < batch_.ops.size(); ++signal) {
    const Op& op = batch_.ops[signal];
    if (!op.is_register()) continue;
    const Operand clock = op.in[netlist::Clock];
    const auto [found, is_new] =
        by_clock.try_emplace({clock.signal(), clock.inverted()}, domains_.size());
    if (is_new) domains_.push_back({clock});
    domains_[found->second].registers.push_back(signal);
    for (const Operand operand : op.operands().first(netlist::SetReset)) keep_earlier(operand);
  }
}

// The first output of a memory's reader stands for them all.
Adjacency<Signal> BatchSimulator::find_readers() const {
  return {batch_.ops.size(), [&](auto&& add) {
            for (Signal signal = 0; signal < batch_.ops.size(); ++signal) {
              const Op& op = batch_.ops[signal];
              for (const Operand operand :
                   op.operands().subspan(op.is_register() ? netlist::SetReset : 0))
                add(operand.signal(), signal);
            }
            for (const netlist::Memory& ports : batch_.memories) {
              for (const auto& [address, outputs] : ports.readers) {
                for (const Operand line : address) add(line.signal(), outputs[0].signal());
              }
            }
          }};
}

void BatchSimulator::keep_earlier(Operand operand) {
  std::uint32_t& place = facts_[operand.signal()].earlier;
  if (place != kAbsent) return;
  place = static_cast<std::uint32_t>(earlier_.size());
  earlier_.emplace_back();
}

void BatchSimulator::add_memories(const netlist::OpList& cells) {
  for (const netlist::Memory& ports : batch_.memories) {
    netlist::Memory::for_each_write_input(ports, [&](Operand input) { keep_earlier(input); });
    memories_.push_back({ports, {ports, word_ops_}});
    const std::span<Word> contents = memories_.back().cells.cells();
    for (std::size_t n = 0; n < ports.cells.size(); ++n)
      contents[n] = Word::all(cells[ports.cells[n]].start);
  }
}

void BatchSimulator::read_memory(Signal first_output) {
  const auto now = [&](Operand line) { return rails_of(values_[line.signal()], line); };
  for (WrittenMemory& memory : memories_) {
    for (const netlist::Memory::Reader& reader : memory.ports.readers) {
      if (reader.outputs[0].signal() != first_output) continue;
      const std::span<const Word> row = memory.cells.read(reader, now);
      for (std::size_t n = 0; n < row.size(); ++n) {
        const Signal output = reader.outputs[n].signal();
        if (word_ops_.differ(row[n], values_[output])) set(output, row[n]);
      }
    }
  }
}

Word BatchSimulator::earlier_value(Operand operand) const {
  return inverted_if(earlier(operand.signal()), operand);
}

void BatchSimulator::write_memory(WrittenMemory& memory, const Word& before, const Word& now) {
  const Rail rises = before.can_be[0] & now.can_be[1];
  if (!rises.any()) return;
  const Rail stays = before.can_be[1] | now.can_be[0];
  Rail changed = Rail::all(false);
  memory.cells.write(memory.ports, rises, stays, changed,
                     [&](Operand input) { return rails_of(earlier(input.signal()), input); });
  if (!changed.any()) return;
  for (const auto& reader : memory.ports.readers) rewritten_.push_back(reader.outputs[0].signal());
  // An uncertain edge can only make X of a cell, so three changes need a certain one among them.
  auto& [once, twice, thrice] = memory.changes;
  thrice = thrice | (twice & changed);
  twice = twice | (once & changed);
  once = once | changed;
  memory.was_written = memory.was_written | (changed & ~stays);
  needs_cell_registers_ = needs_cell_registers_ || (thrice & memory.was_written).any();
}

void BatchSimulator::wake_readers(Signal signal) {
  for (const Signal reader : readers_[signal])
    reader > sweep_ ? agenda_.add(reader) : behind_.push_back(reader);
}

void BatchSimulator::set(Signal signal, const Word& value) {
  Facts& facts = facts_[signal];
  if (facts.earlier != kAbsent && facts.changed_in != round_) {
    earlier_[facts.earlier] = values_[signal];
    facts.changed_in = round_;
    has_changed_ = true;
  }
  values_[signal] = value;
  wake_readers(signal);
}

void BatchSimulator::make_due(Signal signal) {
  if (std::exchange(facts_[signal].due_in, round_) != round_) due_.push_back(signal);
}

// No lane has a loop that is not cut or settling from X, so the sweeps come to an end.
void BatchSimulator::propagate() {
  Word next;
  while (!agenda_.empty()) {
    while (agenda_.take_least(sweep_)) {
      const Op& op = batch_.ops[sweep_];
      if (op.is_register()) {
        make_due(sweep_);
        continue;
      }
      if (op.count == 0) {
        read_memory(sweep_);
        continue;
      }
      Inputs in;
      for (std::size_t n = 0; n < op.count; ++n) in[n] = &values_[op.in[n].signal()];
      Word& value = values_[sweep_];
      if (facts_[sweep_].earlier == kAbsent) {
        if (word_ops_.evaluate(op, in, value, value)) wake_readers(sweep_);
      } else if (word_ops_.evaluate(op, in, value, next)) {
        set(sweep_, next);
      }
    }
    for (const Signal signal : behind_) agenda_.add(signal);
    behind_.clear();
  }
  sweep_ = 0;
}

void BatchSimulator::evaluate_logic() {
  if (batch_.has_loops && !agenda_.empty()) {
    set(batch_.loop_cut, Word::all(Logic::One));
    propagate();
    set(batch_.loop_cut, Word::all(Logic::Zero));
  }
  propagate();
}

// Returns whether a clock is X, and so may rise again in the next round.
bool BatchSimulator::find_clocked() {
  bool is_uncertain = false;
  for (const auto& [clock, registers] : domains_) {
    const Word& now = values_[clock.signal()];
    const Rail& is_high = now.can_be[1 ^ clock.inverted()];
    is_uncertain = is_uncertain || (now.can_be[0] & now.can_be[1]).any();
    const Rail rises = earlier(clock.signal()).can_be[clock.inverted()] & is_high;
    if (!rises.any()) continue;
    for (const Signal signal : registers) {
      const Operand enable = batch_.ops[signal].in[netlist::Enable];
      if ((rises & earlier(enable.signal()).can_be[1 ^ enable.inverted()]).any()) make_due(signal);
    }
  }
  for (WrittenMemory& memory : memories_) {
    const Operand clock = memory.ports.clock;
    const Word now = inverted_if(values_[clock.signal()], clock);
    is_uncertain = is_uncertain || (now.can_be[0] & now.can_be[1]).any();
    write_memory(memory, earlier_value(clock), now);
  }
  return is_uncertain;
}

// Updates the registers, and returns whether a register or a memory changed.
bool BatchSimulator::update_registers() {
  RegisterHistory history;
  history.written = Rail::all(false);
  updates_.clear();
  for (const Signal signal : due_) {
    const Op& op = batch_.ops[signal];
    Inputs in;
    for (std::size_t n = 0; n < netlist::SetReset; ++n) in[n] = &earlier(op.in[n].signal());
    word_ops_.remember(op, in, history);
    for (std::size_t n = 0; n < op.count; ++n) in[n] = &values_[op.in[n].signal()];
    std::uint32_t& place = facts_[signal].changes;
    place == kAbsent ? history.changes.fill(Rail::all(false))
                     : void(history.changes = changes_[place].lanes);
    Word next = values_[signal];
    if (word_ops_.clock_round(op, in, history, next)) {
      updates_.emplace_back(signal, next);
      if (place == kAbsent) place = static_cast<std::uint32_t>(changes_.size());
      changes_.resize(std::max<std::size_t>(changes_.size(), place + 1));
    }
    if (place != kAbsent) changes_[place] = {history.changes, signal};
  }
  due_.clear();
  ++round_;
  has_changed_ = false;
  for (const auto& [signal, value] : updates_) set(signal, value);
  for (const Signal output : rewritten_) agenda_.add(output);
  return !std::exchange(rewritten_, {}).empty() || !updates_.empty();
}

void BatchSimulator::settle() {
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
  for (WrittenMemory& memory : memories_)
    memory.changes.fill(memory.was_written = Rail::all(false));
}

void BatchSimulator::apply_inputs(std::uint32_t cycle) {
  const auto is_earlier = [&](const BatchNetlist::Flip& flip) { return flip.cycle < cycle; };
  for (auto flip = std::partition_point(batch_.flips.begin(), batch_.flips.end(), is_earlier);
       flip != batch_.flips.end() && flip->cycle == cycle; ++flip) {
    Word value = values_[flip->signal];
    value.set(flip->lane, inverted_if(value, !Operand()).at(flip->lane));
    set(flip->signal, value);
    make_due(flip->signal);
  }
  Signal input = netlist::kFirstInput;
  for (const Logic value : stimulus_.inputs_in(cycle)) {
    if (values_[input].at(0) != value) set(input, Word::all(value));
    ++input;
  }
  settle();
}

void BatchSimulator::pulse_clock() {
  for (const Logic level : {Logic::One, Logic::Zero}) {
    set(netlist::kClock, Word::all(level));
    settle();
  }
}

}  // namespace fabfault::packed
