#include "sim/packed/event/batch_simulator.h"

#include <bit>
#include <map>
#include <utility>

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

BatchSimulator::BatchSimulator(const BatchNetlist& batch, const PreparedTest& prepared,
                               std::uint32_t cycles)
    : batch_(batch),
      word_ops_(prepared.word_ops),
      stimulus_(prepared.test.stimulus),
      cycles_(cycles),
      logic_(batch, prepared),
      readers_(find_readers()),
      values_{logic_.values(), std::vector<RoundValues::Past>(batch.ops.size())},
      facts_(batch.ops.size()),
      agenda_(logic_.blocks().size()) {
  find_domains();
  add_memories();
  Word* const values = values_.now;
  std::fill_n(values, batch.ops.size(), Word::all(Logic::X));
  for (const Signal low : {netlist::kZero, netlist::kClock, batch.loop_cut})
    values[low] = Word::all(Logic::Zero);
  values[netlist::kOne] = Word::all(Logic::One);
  values[netlist::kUndriven] = Word::undriven();
  for (std::size_t n = 0; n < stimulus_.inputs; ++n)
    values[netlist::kFirstInput + n] = Word::all(stimulus_.inputs_in(1)[n]);
  for (std::uint32_t lane = 0; lane < BatchNetlist::kGoodLane; ++lane)
    (values[batch.lane_source(lane)] = Word::all(Logic::Zero)).set(lane, Logic::One);
  // The first round has no edge, but every set and reset acts in it.
  for (Signal signal = batch.sources(); signal < batch.ops.size(); ++signal) {
    if (!batch.ops[signal].is_register()) continue;
    values[signal] = Word::all(batch.ops[signal].start);
    make_due(signal);
  }
  cut_blocks_.resize(batch.tangles.size());
  for (const Reader reader : readers_[batch.loop_cut]) {
    const std::uint32_t tangle = logic_.blocks()[reader.number].tangle;
    if (tangle != BatchLogic::kNoTangle) cut_blocks_[tangle].push_back(reader.number);
  }
  for (std::uint32_t block = 0; block < logic_.blocks().size(); ++block) agenda_.add(block);
  evaluate_logic();
  next_round();
}

void BatchSimulator::transfer(Archive& archive) {
  for (Word& value : std::span(values_.now, batch_.ops.size())) archive(value);
  archive(facts_, due_, needs_cell_registers_);
  for (Domain& domain : domains_) archive(domain.enabled);
  for (WrittenMemory& memory : memories_) archive(memory.cells);
}

void BatchSimulator::find_domains() {
  std::map<std::uint32_t, std::uint32_t> by_clock;
  for (Signal signal = 0; signal < batch_.ops.size(); ++signal) {
    const Op& op = batch_.ops[signal];
    if (!op.is_register()) continue;
    const Operand clock = op.in[netlist::Clock];
    const auto [found, is_new] = by_clock.try_emplace(clock.code(), domains_.size());
    if (is_new) domains_.push_back({clock});
    facts_[signal].domain = found->second;
    note_enabled(signal);
    for (const Operand operand : op.operands().first(netlist::SetReset)) keep_earlier(operand);
  }
}

Adjacency<BatchSimulator::Reader> BatchSimulator::find_readers() const {
  const auto list = [&](auto&& add) {
    std::vector<std::uint32_t> last_block(batch_.ops.size(), BatchLogic::kNoBlock);
    const auto read = [&](Operand operand, Signal reader) {
      const Signal signal = operand.signal();
      const std::uint32_t block = logic_.block_of(reader);
      if ((signal >= reader || logic_.block_of(signal) != block) &&
          std::exchange(last_block[signal], block) != block)
        add(signal, Reader{block, Reader::Block});
    };
    for (Signal signal = 0; signal < batch_.ops.size(); ++signal) {
      const Op& op = batch_.ops[signal];
      for (const Operand operand : op.combinational_operands()) read(operand, signal);
      if (!op.is_register()) continue;
      add(op.in[netlist::Enable].signal(), Reader{signal, Reader::Enable});
      for (const Operand control : op.controls())
        add(control.signal(), Reader{signal, Reader::Control});
    }
    for (const netlist::Memory& ports : batch_.memories) {
      for (const auto& [address, outputs] : ports.readers) {
        for (const Operand line : address) read(line, outputs[0].signal());
      }
    }
  };
  return {batch_.ops.size(), list};
}

void BatchSimulator::keep_earlier(Operand operand) {
  std::uint32_t& place = values_.pasts[operand.signal()].place;
  if (place != RoundValues::kUnsampled) return;
  place = static_cast<std::uint32_t>(values_.earlier.size());
  values_.earlier.emplace_back();
}

void BatchSimulator::add_memories() {
  for (const netlist::Memory& ports : batch_.memories) {
    netlist::Memory::for_each_write_input(ports, [&](Operand input) { keep_earlier(input); });
    memories_.push_back({ports, {ports, word_ops_}});
    const std::span<Word> contents = memories_.back().cells.cells();
    for (std::size_t n = 0; n < ports.cells.size(); ++n)
      contents[n] = Word::all(batch_.starts[memories_.size() - 1][n]);
  }
}

void BatchSimulator::read_memory(Signal first_output) {
  const auto now = [&](Operand line) { return rails_of(values_.now[line.signal()], line); };
  for (WrittenMemory& memory : memories_) {
    for (const netlist::Memory::Reader& reader : memory.ports.readers) {
      if (reader.outputs[0].signal() != first_output) continue;
      const std::span<const Word> row = memory.cells.read(reader, Rail::all(true), now);
      for (std::size_t n = 0; n < row.size(); ++n) set(reader.outputs[n].signal(), row[n]);
    }
  }
}

Word BatchSimulator::earlier_value(Operand operand) const {
  return inverted_if(values_.before(operand.signal()), operand);
}

void BatchSimulator::write_memory(WrittenMemory& memory, const Word& before, const Word& now) {
  const Rail rises = before.can_be[0] & now.can_be[1];
  if (!rises.any()) return;
  const Rail stays = before.can_be[1] | now.can_be[0];
  Rail changed = Rail::all(false);
  memory.cells.write(memory.ports, rises, stays, changed, [&](Operand input) {
    return rails_of(values_.before(input.signal()), input);
  });
  if (!changed.any()) return;
  for (const auto& reader : memory.ports.readers)
    rewritten_.push_back(logic_.block_of(reader.outputs[0].signal()));
  // An uncertain edge can only make X of a cell, so three changes need a certain one among them.
  auto& [once, twice, thrice] = memory.changes;
  thrice = thrice | (twice & changed);
  twice = twice | (once & changed);
  once = once | changed;
  memory.was_written = memory.was_written | (changed & ~stays);
  needs_cell_registers_ = needs_cell_registers_ || (thrice & memory.was_written).any();
}

void BatchSimulator::commit(std::span<const Signal> signals, const Word* fresh) {
  for (std::uint64_t changed = word_ops_.commit(signals, fresh, values_); changed != 0;
       changed &= changed - 1) {
    const Signal signal = signals[std::countr_zero(changed)];
    has_changed_ = has_changed_ || values_.pasts[signal].place != RoundValues::kUnsampled;
    for (const Reader reader : readers_[signal]) {
      const std::uint32_t number = reader.number;
      if (reader.role == Reader::Block) {
        number >= next_block_ ? agenda_.add(number) : behind_.push_back(number);
      } else {
        reader.role == Reader::Control ? make_due(number) : note_enabled(number);
      }
    }
  }
}

void BatchSimulator::make_due(Signal signal) {
  if (!std::exchange(facts_[signal].is_due, true)) due_.push_back(signal);
}

void BatchSimulator::note_enabled(Signal signal) {
  Facts& facts = facts_[signal];
  if (!std::exchange(facts.is_enabled, true)) domains_[facts.domain].enabled.push_back(signal);
}

void BatchSimulator::next_round() {
  has_changed_ = false;
  if (++values_.round != 0) return;
  for (RoundValues::Past& past : values_.pasts) past.kept_in = 0;
  values_.round = 1;
}

// Takes the first from the agenda.
void BatchSimulator::evaluate_block() {
  std::uint32_t number = 0;
  agenda_.take_least(number);
  next_block_ = number + 1;
  const BatchLogic::Block& block = logic_.blocks()[number];
  if (block.outputs_first != block.outputs_end) {
    commit(logic_.outputs_of(block), logic_.evaluate(number, runs_left_));
  } else {
    read_memory(block.first);
  }
}

// No lane has a loop that is not cut or settling from X, so the sweeps come to an end.
void BatchSimulator::sweep_tangle(std::uint32_t tangle) {
  do {
    for (const std::uint32_t number : behind_) agenda_.add(number);
    behind_.clear();
    while (!agenda_.empty() && logic_.blocks()[agenda_.least()].tangle == tangle) evaluate_block();
  } while (!behind_.empty());
}

// What follows the tangle is evaluated only afterwards, and so never sees the X of the cut.
void BatchSimulator::settle_tangle(std::uint32_t tangle) {
  if (cut_blocks_[tangle].empty()) return sweep_tangle(tangle);
  for (const Logic cut : {Logic::One, Logic::Zero}) {
    values_.now[batch_.loop_cut] = Word::all(cut);
    for (const std::uint32_t number : cut_blocks_[tangle]) agenda_.add(number);
    sweep_tangle(tangle);
  }
}

void BatchSimulator::evaluate_logic() {
  while (!agenda_.empty()) {
    const std::uint32_t tangle = logic_.blocks()[agenda_.least()].tangle;
    tangle == BatchLogic::kNoTangle ? evaluate_block() : settle_tangle(tangle);
  }
  next_block_ = 0;
}

// Returns whether a clock is X, and so may rise again in the next round.
bool BatchSimulator::find_clocked() {
  bool is_uncertain = false;
  for (Domain& domain : domains_) {
    const Operand clock = domain.clock;
    const Word& now = values_.now[clock.signal()];
    is_uncertain = is_uncertain || (now.can_be[0] & now.can_be[1]).any();
    const Word& before = values_.before(clock.signal());
    const Rail rises = before.can_be[clock.inverted()] & now.can_be[1 ^ clock.inverted()];
    if (!rises.any()) continue;
    const Rail stays = before.can_be[1 ^ clock.inverted()] | now.can_be[clock.inverted()];
    prospects_.resize(std::max(prospects_.size(), domain.enabled.size()));
    word_ops_.foresee(domain.enabled, batch_.ops.data(), values_, rises, stays, prospects_.data());
    std::size_t kept = 0;
    for (std::size_t n = 0; n < domain.enabled.size(); ++n) {
      const Signal signal = domain.enabled[kept] = domain.enabled[n];
      if (prospects_[n] == Prospect::MayChange) make_due(signal);
      facts_[signal].is_enabled = prospects_[n] != Prospect::Disabled;
      kept += facts_[signal].is_enabled ? 1 : 0;
    }
    domain.enabled.resize(kept);
  }
  for (WrittenMemory& memory : memories_) {
    const Operand clock = memory.ports.clock;
    const Word now = inverted_if(values_.now[clock.signal()], clock);
    is_uncertain = is_uncertain || (now.can_be[0] & now.can_be[1]).any();
    write_memory(memory, earlier_value(clock), now);
  }
  return is_uncertain;
}

// Updates the registers, and returns whether a register or a memory changed.
bool BatchSimulator::update_registers() {
  updated_.clear();
  updates_.resize(std::max(updates_.size(), due_.size()));
  changes_.resize(std::max(changes_.size(), changed_ + due_.size()));
  for (const Signal signal : due_) {
    Facts& facts = facts_[signal];
    facts.is_due = false;
    const bool has_changed = facts.changes != kAbsent;
    Changes& changes = changes_[has_changed ? facts.changes : changed_];
    if (!word_ops_.clock_signal(batch_.ops[signal], signal, values_, has_changed, changes.lanes,
                                updates_[updated_.size()]))
      continue;
    updated_.push_back(signal);
    changes.signal = signal;
    if (!has_changed) facts.changes = changed_++;
  }
  due_.clear();
  next_round();
  for (std::size_t n = 0; n < updated_.size(); n += 64)
    commit({&updated_[n], std::min<std::size_t>(64, updated_.size() - n)}, &updates_[n]);
  for (const std::uint32_t read : rewritten_) agenda_.add(read);
  return !std::exchange(rewritten_, {}).empty() || !updated_.empty();
}

void BatchSimulator::settle() {
  for (bool goes_on = true; goes_on;) {
    evaluate_logic();
    goes_on = find_clocked() && has_changed_;
    if (update_registers()) goes_on = true;
  }
  // One that oscillated is free again, and its set or reset may still be active.
  for (const Changes& each : std::span(changes_).first(std::exchange(changed_, 0))) {
    facts_[each.signal].changes = kAbsent;
    if (each.lanes[2].any()) make_due(each.signal);
  }
  for (WrittenMemory& memory : memories_)
    memory.changes.fill(memory.was_written = Rail::all(false));
}

void BatchSimulator::apply_inputs(std::uint32_t cycle) {
  runs_left_ = 2 * (cycles_ - cycle);
  const auto is_earlier = [&](const BatchNetlist::Flip& flip) { return flip.cycle < cycle; };
  for (auto flip = std::partition_point(batch_.flips.begin(), batch_.flips.end(), is_earlier);
       flip != batch_.flips.end() && flip->cycle == cycle; ++flip) {
    Word value = values_.now[flip->signal];
    value.set(flip->lane, inverted_if(value, !Operand()).at(flip->lane));
    set(flip->signal, value);
    make_due(flip->signal);
  }
  Signal input = netlist::kFirstInput;
  for (const Logic value : stimulus_.inputs_in(cycle)) {
    if (values_.now[input].at(0) != value) set(input, Word::all(value));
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
