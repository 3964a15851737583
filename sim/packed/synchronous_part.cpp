#include "sim/packed/synchronous_part.h"

#include <algorithm>

namespace fabfault::packed {

using netlist::Op;
using netlist::Operand;

namespace {

std::array<Operand, 3> controls_of(const Op& op) {
  return {op.in[netlist::Clock], op.in[netlist::SetReset], op.in[netlist::SetResetValue]};
}

bool is_tied_pin(const Op& op) {
  return op.kind == netlist::OpKind::Pin &&
         op.in[op.in[0] == netlist::kUndriven ? 1 : 0].signal() <= netlist::kOne;
}

template <typename Next>
std::vector<bool> reached_from(std::vector<Signal> seeds, std::size_t signals, Next&& next) {
  std::vector<bool> is_reached(signals);
  while (!seeds.empty()) {
    const Signal signal = seeds.back();
    seeds.pop_back();
    if (is_reached[signal]) continue;
    is_reached[signal] = true;
    for (const Operand other : next(signal)) seeds.push_back(other.signal());
  }
  return is_reached;
}

}  // namespace

SynchronousPart::SynchronousPart(const netlist::Circuit& circuit, const Analysis& analysis)
    : circuit_(circuit), analysis_(analysis) {
  std::vector<Signal> seeds = analysis.registers;
  std::erase_if(seeds, [&](Signal signal) { return is_steady(circuit.ops[signal]); });
  is_outside_ = reached_from(seeds, circuit.ops.size(),
                             [&](Signal signal) { return analysis.readers[signal]; });
  seeds = {netlist::kZero, netlist::kOne, netlist::kClock};
  for (const Signal signal : analysis.registers) {
    if (is_outside_[signal]) continue;
    for (const Operand control : controls_of(circuit.ops[signal]))
      seeds.push_back(control.signal());
  }
  steers_ = reached_from(seeds, circuit.ops.size(), [&](Signal signal) {
    return circuit.ops[signal].combinational_operands();
  });
  holds_all_outputs_ = std::all_of(circuit.observed.begin(), circuit.observed.end(),
                                   [&](Signal output) { return is_inside(output); });
}

bool SynchronousPart::is_steady(const Op& op) const {
  const auto [clock, set_reset, value] = controls_of(op);
  const std::vector<SignalFacts>& facts = analysis_.facts;
  return (is_tester_clock(clock, facts) || is_tied_pin(circuit_.ops[clock.signal()])) &&
         (set_reset == netlist::kZero ||
          is_glitch_free(facts[set_reset.signal()].timing | facts[value.signal()].timing));
}

// A patch's register may take only controls that no admitted patch changes.
bool SynchronousPart::admits(const Op& op) const {
  const std::span<const Operand> operands = op.operands();
  if (!std::all_of(operands.begin(), operands.end(),
                   [&](Operand operand) { return is_inside(operand.signal()); }))
    return false;
  if (!op.is_register()) return true;
  for (const Operand control : controls_of(op)) {
    if (control.signal() >= steers_.size() || !steers_[control.signal()]) return false;
  }
  return is_steady(op);
}

bool SynchronousPart::admits(const netlist::Patch& patch) const {
  if (!holds_all_outputs_ ||
      patch.changes_a_pin(circuit_, [&](Signal pin) { return steers_[pin]; }))
    return false;
  for (Signal signal = patch.ops.first(); signal < patch.ops.end(); ++signal) {
    if (!admits(patch.ops[signal])) return false;
  }
  return std::all_of(patch.effects.begin(), patch.effects.end(),
                     [&](const auto& effect) { return is_inside(effect.faulty); });
}

}  // namespace fabfault::packed
