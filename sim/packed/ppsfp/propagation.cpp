#include "sim/packed/ppsfp/propagation.h"

#include <algorithm>

namespace fabfault::packed {

using netlist::Op;
using netlist::OpKind;
using netlist::Patch;

Propagation::Propagation(const PreparedTest& prepared)
    : netlist_(prepared.test),
      structure_(prepared.structure()),
      word_ops_(prepared.word_ops),
      slots_(prepared.good().slots()),
      probe_(prepared),
      alone_(word_ops_, structure_),
      agenda_(netlist_.ops.size()),
      states_(netlist_.ops.size()) {
  // A signal takes one word at most. Reserving keeps their addresses, and touches no memory yet.
  pool_.reserve(netlist_.ops.size() + 1);
  pool_.emplace_back();
}

bool Propagation::reroute(const Patch::Effect& effect, const Word& faulty) {
  bool differs = false;
  // Neighbours in the list share a word, unless they read an undriven wire differently.
  const netlist::Op* leader = nullptr;
  const Word* shared = nullptr;
  for (const Signal pin : netlist_.pins_in(effect.pins)) {
    const Op& op = netlist_.ops[pin];
    if (leader != nullptr && op.in[1] == leader->in[1]) {
      if (shared != nullptr) change(pin, shared);
      continue;
    }
    leader = &op;
    shared = nullptr;
    if (!word_ops_.evaluate(op, {&faulty, &good(op.in[1].signal())}, value(pin), pool_[used_]))
      continue;
    keep_candidate(pin);
    shared = states_[pin].own;
    differs = true;
  }
  return differs;
}

Inputs Propagation::inputs_of(const Op& op) const {
  Inputs in;
  for (std::size_t n = 0; n < op.count; ++n) in[n] = &value(op.in[n].signal());
  return in;
}

Logic Propagation::carry_into(Signal signal, const FaultyRun& run) const {
  return value_in(run.registers, signal, word_->clocked_before[slots_[signal]]);
}

Propagation::State& Propagation::touch(Signal signal) {
  State& state = states_[signal];
  if (!state.touched) touched_.push_back(signal);
  state.touched = true;
  return state;
}

void Propagation::change(Signal signal, const Word* faulty) {
  touch(signal).faulty = faulty;
  for (const std::uint32_t rank : structure_.reader_ranks[signal]) agenda_.add(rank);
}

void Propagation::keep_candidate(Signal signal) {
  State& state = states_[signal];
  if (state.own != nullptr) {
    *state.own = pool_[used_];
  } else {
    state.own = &pool_[used_++];
    if (used_ == pool_.size()) pool_.emplace_back();
  }
  change(signal, state.own);
}

// Returns whether anything differs from the good run in this word.
bool Propagation::inject(const Patch& patch, FaultyRun& run) {
  if (!runs_alone_) {
    probe_.apply(patch, word_->trace, plane_, &run.own);
  } else if (!patch.has_registers) {
    alone_.sample(word_->trace);
  } else {
    alone_.guess_from(word_->trace, run);
    alone_.converge(word_->trace, word_->lanes);
    alone_.keep_own_registers(run);
  }
  bool differs = !run.registers.empty();
  for (std::size_t n = 0; n < patch.effects.size(); ++n) {
    const Patch::Effect& effect = patch.effects[n];
    const Word& faulty = runs_alone_ ? alone_.sampled(n) : probe_.value(effect.faulty);
    if (reroute(effect, faulty)) differs = true;
  }
  if (!differs) return false;
  for (const Patch::Effect& effect : patch.effects) {
    for (const Signal pin : netlist_.pins_in(effect.pins)) touch(pin).rerouted = true;
  }
  return true;
}

void Propagation::evaluate_register(Signal signal, const FaultyRun& run) {
  State& state = touch(signal);
  if (structure_.facts[signal].looped) {
    if (!state.visited) looped_.push_back(signal);
  } else {
    const Op& op = netlist_.ops[signal];
    state.carry = carry_into(signal, run);
    word_ops_.clock_cycles(op, inputs_of(op), state.carry, pool_[used_]);
    if (word_ops_.differ(pool_[used_], value(signal))) keep_candidate(signal);
  }
  state.visited = true;
}

void Propagation::propagate(const FaultyRun& run) {
  for (std::uint32_t rank = 0; steps_ <= run.most_steps && agenda_.take_least(rank);) {
    ++steps_;
    const Signal signal = structure_.by_rank[rank];
    const Op& op = netlist_.ops[signal];
    if (op.is_register()) {
      evaluate_register(signal, run);
    } else if (op.kind == OpKind::Pin && states_[signal].rerouted) {
      continue;
    } else if (op.kind == OpKind::Pin && structure_.facts[signal].transparent) {
      change(signal, states_[op.in[0].signal()].faulty);
    } else if (word_ops_.evaluate(op, inputs_of(op), value(signal), pool_[used_])) {
      keep_candidate(signal);
    }
  }
}

// Returns how many lanes were exact before the looped registers moved.
std::uint32_t Propagation::reconcile(const FaultyRun& run) {
  static constexpr Rail kNoLanes = Rail::all(false);
  looped_ends_.resize(std::max(looped_ends_.size(), looped_.size()));
  for (std::size_t n = 0; n < looped_.size(); ++n) {
    const Op& op = netlist_.ops[looped_[n]];
    const Op next(OpKind::Mux, {op.in[netlist::Enable], looped_[n], op.in[netlist::Data]});
    word_ops_.evaluate(next, inputs_of(next), looped_ends_[n], looped_ends_[n]);
    states_[looped_[n]].carry = looped_ends_[n].last();
  }
  std::uint32_t exact = kLanes;
  for (std::size_t n = 0; n < looped_.size(); ++n) {
    pool_[used_] = value(looped_[n]);
    const std::uint32_t lanes =
        word_ops_.reconcile(looped_ends_[n], kNoLanes, carry_into(looped_[n], run), pool_[used_]);
    if (lanes < word_->lanes) keep_candidate(looped_[n]);
    exact = std::min(exact, lanes);
  }
  return exact;
}

void Propagation::finish_word(FaultyRun& run) {
  for (std::uint32_t rank = 0; agenda_.take_least(rank);) {
  }
  run.registers.clear();
  for (const Signal signal : touched_) {
    const State& state = states_[signal];
    if (state.visited && !run.detected() && state.carry != word_->clocked_after[slots_[signal]]) {
      run.registers.push_back({signal, state.carry});
    }
    states_[signal] = {};
  }
  touched_.clear();
  looped_.clear();
  used_ = 0;
}

void Propagation::run(PatchSurvey& fault, std::span<const GoodWord> words, FaultyRun& run) {
  const Patch& patch = fault.patch();
  runs_alone_ = fault.feeds_back() ||
                (patch.has_registers &&
                 (patch.cyclic || !fault.prepared.clocks.is_synchronous_pipeline(patch)));
  if (runs_alone_) alone_.load(fault.alone(), slots_);
  for (const GoodWord& word : words) {
    steps_ = 0;
    word_ = &word;
    plane_ = word.trace.last_plane(Phase::Apply);
    if (!inject(patch, run)) continue;
    for (const StateDifference& difference : run.registers)
      agenda_.add(structure_.rank[difference.signal]);
    for (bool finished = false; !finished;) {
      propagate(run);
      run.is_given_up = !agenda_.empty();
      if (run.is_given_up) break;
      // Reconciling leaves the exact lanes as they are.
      const std::uint32_t exact = reconcile(run);
      finished = run.conclude(word, word_ops_, exact, [&](std::size_t n) {
        return states_[netlist_.outputs[n].signal].faulty;
      });
      run.is_given_up = !finished && steps_ > run.most_steps;
      finished = finished || run.is_given_up;
    }
    finish_word(run);
    if (run.is_over()) return;
  }
}

}  // namespace fabfault::packed
