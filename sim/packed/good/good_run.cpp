#include "sim/packed/good/good_run.h"

#include <algorithm>
#include <numeric>

#include "sim/packed/good/forecast.h"

namespace fabfault::packed {
namespace {

using netlist::Op;

// A slot changes in about this many of a cycle's rounds.
constexpr std::size_t kTypicalValuesPerSlot = 3;
// Enough for a few registers in a row to get their values.
constexpr std::size_t kTrialPasses = 12;

}  // namespace

GoodRun::GoodRun(const LoweredTest& test, const netlist::ClockAnalysis& clocks,
                 const Structure& structure, const WordOps& word_ops, std::size_t window_bytes)
    : test_(test),
      clocks_(clocks),
      word_ops_(word_ops),
      source_slots_(test.source_count),
      simulator_(word_ops, structure),
      total_words_((std::size_t{test.stimulus.cycles} + kLanes - 1) / kLanes) {
  ProgramBuilder builder(test, structure);
  std::vector<Signal> everything(test.ops.size());
  std::iota(everything.begin(), everything.end(), 0U);
  builder.build(everything, whole_);
  slots_.swap(whole_.wanted);
  builder.build(structure.state_machines, machines_);
  std::vector<Signal> own = structure.state_machines;
  needs_all_machines_ =
      std::erase_if(own, [&](Signal signal) { return structure.facts[signal].after_pin; }) == 0;
  builder.build(own, own_machines_);
  // A small forecast costs less than the trial that could spare it.
  needs_all_machines_ =
      needs_all_machines_ || machines_.ops.size() * kLanes <= whole_.ops.size() * kTrialPasses;

  std::iota(source_slots_.begin(), source_slots_.end(), 0U);
  simulator_.load(whole_, source_slots_);
  const std::size_t word_bytes = whole_.ops.size() * sizeof(Word) * kTypicalValuesPerSlot;
  window_words_ = std::max<std::size_t>(1, window_bytes / word_bytes);
  guesses_.resize(whole_.ops.size());
  restart();
}

void GoodRun::restart() {
  next_window_ = 0;
  state_.clear();
  for (const Op& op : whole_.ops) state_.push_back(op.start);
  clocked_ = state_;
}

std::span<const GoodWord> GoodRun::window(std::size_t index) {
  if (index + 1 < next_window_) restart();
  for (; next_window_ <= index; ++next_window_) {
    const std::size_t first = next_window_ * window_words_;
    words_.resize(std::min(window_words_, total_words_ - first));
    for (std::size_t i = 0; i < words_.size(); ++i) simulate(first + i, words_[i]);
  }
  return words_;
}

void GoodRun::make_stimulus(std::uint32_t first_cycle) {
  const auto set_inputs = [&](std::uint32_t lag) {
    for (std::size_t input = 0; input < test_.stimulus.inputs; ++input) {
      Word word = Word::undriven();
      for (std::uint32_t lane = 0; lane < kLanes; ++lane) {
        word.set(lane, test_.stimulus.inputs_in(std::max(1U, first_cycle + lane - lag))[input]);
      }
      stimulus_.set(netlist::kFirstInput + static_cast<Signal>(input), word);
    }
  };
  stimulus_.clear(test_.source_count);
  stimulus_.add_plane(Phase::Before, 0);
  for (const Logic value : {Logic::Zero, Logic::One, Logic::X})
    stimulus_.set(netlist::constant(value), Word::all(value));
  stimulus_.set(netlist::kUndriven, Word::undriven());
  stimulus_.set(netlist::kClock, Word::all(Logic::Zero));
  set_inputs(1);
  stimulus_.add_plane(Phase::Apply, 0);
  set_inputs(0);
  stimulus_.add_plane(Phase::Rise, 0);
  stimulus_.set(netlist::kClock, Word::all(Logic::One));
  stimulus_.add_plane(Phase::Fall, 0);
  stimulus_.set(netlist::kClock, Word::all(Logic::Zero));
}

void GoodRun::guess_states(const Program& machines, std::uint32_t lanes) {
  for (const std::uint32_t slot : whole_.registers) guesses_[slot] = Word::all(state_[slot]);
  std::vector<Word> states;
  states.reserve(machines.registers.size());
  for (const std::uint32_t slot : machines.registers)
    states.push_back(guesses_[slots_[machines.signals[slot]]]);
  forecast(machines, clocks_, stimulus_, lanes, states);
  for (std::size_t n = 0; n < states.size(); ++n)
    guesses_[slots_[machines.signals[machines.registers[n]]]] = states[n];
}

bool GoodRun::settle(const Program& machines, std::uint32_t lanes, std::size_t most_passes) {
  guess_states(machines, lanes);
  for (std::size_t n = 0; n < whole_.registers.size(); ++n) {
    simulator_.guess(n, state_[whole_.registers[n]], guesses_[whole_.registers[n]]);
  }
  for (std::size_t pass = 0; pass < most_passes; ++pass) {
    simulator_.run(stimulus_);
    if (simulator_.reconcile() >= lanes) return true;
  }
  return false;
}

void GoodRun::simulate(std::size_t index, GoodWord& word) {
  word.first_cycle = static_cast<std::uint32_t>(index * kLanes + 1);
  word.lanes = std::min(kLanes, test_.stimulus.cycles - word.first_cycle + 1);
  make_stimulus(word.first_cycle);
  needs_all_machines_ = needs_all_machines_ || !settle(own_machines_, word.lanes, kTrialPasses);
  if (needs_all_machines_) settle(machines_, word.lanes, SIZE_MAX);
  simulator_.run(stimulus_, &word.trace);

  for (const std::uint32_t slot : whole_.registers) state_[slot] = simulator_.at_end(slot).last();
  note_expected(word);
  note_clocked(word);
}

void GoodRun::note_expected(GoodWord& word) const {
  word.expected.assign(test_.outputs.size(), Word::undriven());
  const std::uint32_t last_cycle = word.first_cycle + word.lanes - 1;
  for (std::size_t n = 0; n < test_.outputs.size(); ++n) {
    if (test_.outputs[n].role != OutputRole::Observed) continue;
    const Word& good = word.trace.sampled(slots_[test_.outputs[n].signal]);
    const auto expect = [&](CycleRange range) {
      for (std::uint32_t cycle = std::max(range.first, word.first_cycle);
           cycle <= std::min(range.last, last_cycle); ++cycle) {
        const std::uint32_t lane = cycle - word.first_cycle;
        if (good.at(lane) != Logic::X) word.expected[n].set(lane, good.at(lane));
      }
    };
    if (test_.outputs[n].cycles.empty()) expect({1, test_.stimulus.cycles});
    for (const CycleRange range : test_.outputs[n].cycles) expect(range);
  }
}

void GoodRun::note_clocked(GoodWord& word) {
  word.clocked_before = clocked_;
  for (const std::uint32_t slot : whole_.registers) {
    const Op& op = whole_.ops[slot];
    Inputs in;
    for (std::size_t n = 0; n < op.count; ++n) in[n] = &word.trace.sampled(op.in[n].signal());
    Word unused;
    word_ops_.clock_cycles(op, in, clocked_[slot], unused);
  }
  word.clocked_after = clocked_;
}

const std::vector<Logic>& GoodRun::final_response() {
  if (!final_response_.empty()) return final_response_;
  const GoodWord& word = window(windows() - 1).back();
  for (const Signal output : test_.output_signals())
    final_response_.push_back(word.trace.sampled(slots_[output]).at(word.lanes - 1));
  return final_response_;
}

}  // namespace fabfault::packed
