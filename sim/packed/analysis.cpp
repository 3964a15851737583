#include "sim/packed/analysis.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "support/strong_components.h"

namespace fabfault::packed {
namespace {

using netlist::Op;
using netlist::Operand;
using netlist::OpKind;
using netlist::OpList;

template <typename Dependencies>
StrongComponents sort_signals(const OpList& ops, Dependencies&& dependencies) {
  return strong_components(ops.size(), dependencies,
                           [](Operand operand) { return operand.signal(); });
}

// Sets `flag` on the seeds and on all that `next` leads to from them.
template <typename Next>
void spread(std::vector<SignalFacts>& facts, bool SignalFacts::*flag, std::vector<Signal> seeds,
            Next&& next) {
  while (!seeds.empty()) {
    const Signal signal = seeds.back();
    seeds.pop_back();
    if (std::exchange(facts[signal].*flag, true)) continue;
    for (const Operand other : next(signal)) seeds.push_back(other.signal());
  }
}

bool has_set_reset(const Op& op) {
  return op.in[netlist::SetReset] != netlist::kZero;
}

// When the set/reset can change, or the value that it gives, as with a latch.
std::uint8_t set_reset_timing(const Op& op, const std::vector<SignalFacts>& facts) {
  return facts[op.in[netlist::SetReset].signal()].timing |
         facts[op.in[netlist::SetResetValue].signal()].timing;
}

// Sees through pins, and through pads and buses whose other drivers are off. Give it the signals in
// order.
class CopyFinder {
 public:
  explicit CopyFinder(const OpList& ops) : ops_(ops), originals_(ops.size()) {
    for (Signal signal = 0; signal < ops.end(); ++signal) originals_[signal] = signal;
  }

  // What the signal always equals, which may be itself.
  Operand find(Signal signal) { return originals_[signal] = simplify(signal); }

 private:
  [[nodiscard]] Operand original(Operand operand) const {
    const Operand found = originals_[operand.signal()].invert_if(operand.inverted() != 0);
    return found.signal() <= netlist::kOne ? Operand(found.signal() ^ found.inverted()) : found;
  }

  // For an operation in which `neutral` counts for nothing, and `decisive` for everything.
  [[nodiscard]] Operand fold(Signal signal, Operand neutral, Operand decisive) const {
    Operand left = neutral;
    for (const Operand operand : ops_[signal].operands()) {
      const Operand value = original(operand);
      if (value == decisive) return decisive;
      if (value != neutral) left = left == neutral ? value : signal;
    }
    return left;
  }

  [[nodiscard]] Operand simplify(Signal signal) const {
    const Op& op = ops_[signal];
    const Operand first = original(op.in[0]);
    const bool is_driven = first.signal() <= netlist::kOne || first.signal() == netlist::kClock;
    switch (op.kind) {
      case OpKind::Pin:
        return is_driven ? first : signal;
      case OpKind::And:
        return fold(signal, netlist::kOne, netlist::kZero);
      case OpKind::Or:
        return fold(signal, netlist::kZero, netlist::kOne);
      case OpKind::Offer:
        return first == netlist::kZero ? netlist::kUndriven : signal;
      case OpKind::Merge:
        return fold(signal, netlist::kUndriven, netlist::kUnknown);
      case OpKind::PulledBus:
      case OpKind::FloatingBus:
        return is_driven && original(op.in[1]) == netlist::kOne ? first : signal;
      default:
        return signal;
    }
  }

  const OpList& ops_;
  std::vector<Operand> originals_;
};

std::uint8_t own_timing(const OpList& ops, const std::vector<SignalFacts>& facts, Signal signal) {
  const Op& op = ops[signal];
  if (op.is_register())
    return is_tester_clock(op.in[netlist::Clock], facts) && !has_set_reset(op) ? AtEdge : AnyRound;
  if (op.kind != OpKind::Source || signal < netlist::kClock) return 0;
  return signal == netlist::kClock ? AnyRound : WithInputs;
}

bool can_be_undriven(const OpList& ops, Signal signal) {
  return signal == netlist::kUndriven || ops[signal].kind == OpKind::FloatingBus;
}

// Returns the signals that lie on combinational loops.
std::vector<Signal> find_timing(const OpList& ops, std::vector<SignalFacts>& facts) {
  const StrongComponents sorted =
      sort_signals(ops, [&](Signal signal) { return ops[signal].combinational_operands(); });
  CopyFinder copies(ops);
  for (const Signal signal : sorted.order) {
    const Operand original = copies.find(signal);
    if (original.signal() == netlist::kClock)
      facts[signal].clock_inverted = original.inverted() != 0;
  }
  std::vector<Signal> on_loops;
  for (const Signal signal : sorted.order) {
    const Op& op = ops[signal];
    SignalFacts& own = facts[signal];
    own.timing = own_timing(ops, facts, signal);
    for (const Operand operand : op.combinational_operands())
      own.timing |= facts[operand.signal()].timing;
    if (sorted.on_cycle[signal]) {
      own.timing = AnyRound;
      own.on_loop = true;
      on_loops.push_back(signal);
    } else {
      own.transparent = op.kind == OpKind::Pin && !can_be_undriven(ops, op.in[0].signal());
    }
  }

  const auto reaches_reset = [&](Operand operand, std::uint8_t timing) {
    facts[operand.signal()].feeds_reset = true;
    facts[operand.signal()].reset_timing |= timing;
  };
  for (const Signal signal : sorted.order) {
    if (!ops[signal].is_register() || !has_set_reset(ops[signal]) || !facts[signal].observable)
      continue;
    for (const std::size_t pin : {netlist::SetReset, netlist::SetResetValue})
      reaches_reset(ops[signal].in[pin], set_reset_timing(ops[signal], facts));
  }
  for (auto signal = sorted.order.rbegin(); signal != sorted.order.rend(); ++signal) {
    if (!facts[*signal].feeds_reset) continue;
    for (const Operand operand : ops[*signal].combinational_operands()) {
      reaches_reset(operand, facts[*signal].reset_timing);
    }
  }
  return on_loops;
}

// Whether one prefix scan over sampled values gives what the rounds give.
bool is_synchronous(const OpList& ops, const std::vector<SignalFacts>& facts, Signal signal) {
  const Op& op = ops[signal];
  if (!is_tester_clock(op.in[netlist::Clock], facts)) return false;
  if (!has_set_reset(op)) return true;
  return !facts[signal].looped && is_glitch_free(set_reset_timing(op, facts));
}

std::vector<Signal> find_state_machines(const OpList& ops, const std::vector<SignalFacts>& facts,
                                        const StrongComponents& sorted) {
  // Per component: how many registers it holds, counted up to two, and whether it reaches more.
  std::vector<std::uint8_t> registers(ops.size(), 0);
  std::vector<bool> feeds_register(ops.size());
  for (Signal signal = 0; signal < ops.end(); ++signal) {
    std::uint8_t& count = registers[sorted.component[signal]];
    if (ops[signal].is_register() && (facts[signal].observable || facts[signal].looped) &&
        count < 2)
      ++count;
  }
  for (auto signal = sorted.order.rbegin(); signal != sorted.order.rend(); ++signal) {
    const std::uint32_t own = sorted.component[*signal];
    const bool leads_on = feeds_register[own] || registers[own] > 0;
    for (const Operand operand : ops[*signal].operands()) {
      const std::uint32_t other = sorted.component[operand.signal()];
      if (other != own && leads_on) feeds_register[other] = true;
    }
  }
  std::vector<Signal> found;
  for (const Signal signal : sorted.order) {
    const std::uint32_t own = sorted.component[signal];
    if (facts[signal].looped &&
        (registers[own] > 1 || feeds_register[own] || !facts[signal].after_pin))
      found.push_back(signal);
  }
  return found;
}

std::vector<Signal> find_twins(const OpList& ops, const std::vector<SignalFacts>& facts,
                               std::span<const Signal> order) {
  std::vector<Signal> twins(ops.size());
  std::iota(twins.begin(), twins.end(), 0U);
  netlist::KnownOps known;
  for (const Signal signal : order) {
    Op op = ops[signal];
    if (op.kind == OpKind::Source) continue;
    for (std::size_t n = 0; n < op.count; ++n)
      op.in[n] = Operand(twins[op.in[n].signal()]).invert_if(op.in[n].inverted() != 0);
    twins[signal] =
        facts[signal].transparent ? op.in[0].signal() : known.try_emplace(op, signal).first->second;
  }
  return twins;
}

}  // namespace

Analysis::Analysis(const netlist::Circuit& circuit)
    : facts(circuit.ops.size()), rank(circuit.ops.size()) {
  const OpList& ops = circuit.ops;
  const auto operands = [&](Signal signal) { return ops[signal].operands(); };
  readers = Adjacency<Signal>(ops.size(), [&](auto&& add) {
    for (Signal signal = 0; signal < ops.end(); ++signal) {
      for (const Operand operand : operands(signal)) add(operand.signal(), signal);
    }
  });

  const StrongComponents sorted = sort_signals(ops, operands);
  std::vector<Signal> pins;
  for (Signal signal = 0; signal < ops.end(); ++signal) {
    facts[signal].component = sorted.component[signal];
    facts[signal].looped = ops[signal].is_register() && sorted.on_cycle[signal];
    if (ops[signal].is_register()) registers.push_back(signal);
    if (ops[signal].kind == OpKind::Pin) pins.push_back(signal);
  }
  spread(facts, &SignalFacts::observable, circuit.observed, operands);
  spread(facts, &SignalFacts::after_pin, pins, [&](Signal signal) { return readers[signal]; });
  state_machines = find_state_machines(ops, facts, sorted);

  std::vector<Signal> delicate = find_timing(ops, facts);
  std::erase_if(delicate, [&](Signal signal) { return !facts[signal].observable; });
  for (const Signal signal : registers) {
    if (!facts[signal].observable) continue;
    delicate.push_back(is_synchronous(ops, facts, signal) ? ops[signal].in[netlist::Clock].signal()
                                                          : signal);
  }
  spread(facts, &SignalFacts::needs_rounds, delicate, operands);

  by_rank = sort_signals(ops, [&](Signal signal) {
              return facts[signal].looped ? std::span<const Operand>() : operands(signal);
            }).order;
  for (std::uint32_t i = 0; i < by_rank.size(); ++i) rank[by_rank[i]] = i;
  twins = find_twins(ops, facts, by_rank);
  reader_ranks = Adjacency<std::uint32_t>(ops.size(), [&](auto&& add) {
    for (Signal signal = 0; signal < ops.end(); ++signal) {
      for (const Signal reader : readers[signal]) {
        if (facts[reader].observable) add(signal, rank[reader]);
      }
    }
  });
}

}  // namespace fabfault::packed
