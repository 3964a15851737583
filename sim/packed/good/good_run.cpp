#include "sim/packed/good/good_run.h"
#include "sim/packed/good/sampled_run.h"

#include <algorithm>
#include <numeric>

namespace fabfault::packed {
namespace {

using netlist::Op;

// A slot changes in about this many of a cycle's rounds, and one in a memory in fewer.
constexpr std::size_t kTypicalValuesPerSlot = 3;
// Enough for a few registers in a row to get their values.
constexpr std::size_t kTrialPasses = 12;

}  // namespace

GoodRun::GoodRun(const PreparedTest& prepared)
    : prepared_(prepared),
      test_(prepared.test),
      word_ops_(prepared.word_ops),
      source_slots_(test_.source_count),
      simulator_(word_ops_, prepared.structure()),
      total_words_((std::size_t{test_.stimulus.cycles} + kLanes - 1) / kLanes) {
  const Structure& structure = prepared.structure();
  ProgramBuilder builder(test_, structure);
  std::vector<Signal> everything(test_.ops.size());
  std::iota(everything.begin(), everything.end(), 0U);
  builder.build(everything, whole_);
  slots_.swap(whole_.wanted);
  const auto is_synchronous = [&](Signal signal) { return prepared.clocks[signal].synchronous; };
  if (std::ranges::all_of(structure.state_machines, is_synchronous))
    samples_ = prepared.quickest_form();
  if (!samples_) builder.build(structure.state_machines, machines_);
  std::vector<Signal> own = structure.state_machines;
  const auto is_after_pin = [&](Signal signal) { return structure.facts[signal].after_pin; };
  // A small forecast costs less than the trial that could spare it.
  if (!samples_ && std::erase_if(own, is_after_pin) > 0 &&
      machines_.ops.size() * kLanes > whole_.ops.size() * kTrialPasses) {
    Program program;
    builder.build(own, program);
    own_machines_.emplace(program, prepared);
  }
  std::iota(source_slots_.begin(), source_slots_.end(), 0U);
  simulator_.load(whole_, source_slots_);
  std::size_t word_bytes = 0;
  for (const Signal signal : whole_.signals)
    word_bytes += sizeof(Word) * (test_.is_in_memory(signal) ? 2 : kTypicalValuesPerSlot);
  window_words_ = std::max<std::size_t>(1, prepared.resources.window_bytes / word_bytes);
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

bool GoodRun::settle(Forecast& machines, std::uint32_t lanes, std::size_t most_passes) {
  std::vector<Logic> state;
  for (const Signal signal : machines.registers()) state.push_back(state_[slots_[signal]]);
  const std::vector<Word> forecast = machines.run(stimulus_, lanes, state);
  std::vector<const Word*> guesses(whole_.ops.size());
  for (std::size_t n = 0; n < forecast.size(); ++n)
    guesses[slots_[machines.registers()[n]]] = &forecast[n];
  for (std::size_t n = 0; n < whole_.registers.size(); ++n) {
    const std::uint32_t slot = whole_.registers[n];
    simulator_.guess(n, state_[slot],
                     guesses[slot] != nullptr ? *guesses[slot] : Word::all(state_[slot]));
  }
  for (std::size_t pass = 0; pass < most_passes; ++pass) {
    simulator_.run(stimulus_);
    if (simulator_.reconcile() >= lanes) return true;
  }
  return false;
}

void GoodRun::guess_from_samples(const Graph& graph, const Values& samples) {
  for (std::size_t n = 0; n < whole_.registers.size(); ++n) {
    const std::uint32_t slot = whole_.registers[n];
    const Signal signal = whole_.signals[slot];
    simulator_.guess(n, state_[slot],
                     prepared_.clocks[signal].synchronous
                         ? samples.word(literal_of(graph.register_node(signal)))
                         : Word::all(state_[slot]));
  }
}

void GoodRun::simulate(std::size_t index, GoodWord& word) {
  word.first_cycle = static_cast<std::uint32_t>(index * kLanes + 1);
  word.lanes = std::min(kLanes, test_.stimulus.cycles - word.first_cycle + 1);
  make_stimulus(word.first_cycle);
  if (samples_) {
    SampledRun& samples = prepared_.sampled(*samples_);
    guess_from_samples(samples.graph(), samples.window(index));
    do {
      simulator_.run(stimulus_, &word.trace);
    } while (simulator_.reconcile() < word.lanes);
  } else {
    if (own_machines_ && !settle(*own_machines_, word.lanes, kTrialPasses)) own_machines_.reset();
    if (!own_machines_) {
      settle(all_machines_ ? *all_machines_ : all_machines_.emplace(machines_, prepared_),
             word.lanes, SIZE_MAX);
    }
    simulator_.run(stimulus_, &word.trace);
  }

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
