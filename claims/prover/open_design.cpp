#include "claims/prover/open_design.h"

#include "support/error.h"

namespace fabfault::prover {
namespace {

using netlist::OpKind;

// A gate takes about 500 bytes here and in the solver.
constexpr std::size_t kMostGates = 4'000'000;

Rails value_of(netlist::Operand operand, const std::vector<Rails>& values) {
  return values[operand.signal()].invert_if(operand.inverted() != 0);
}

}  // namespace

OpenDesign::OpenDesign(Formula& formula, const DesignTest& test, FaultSet candidates,
                       const Formula::Literals& present)
    : formula_(formula),
      candidates_(candidates),
      present_(present),
      sites_(test, candidates),
      test_(*sites_.lowered) {
  if (sites_.obstacle) throw InternalError("no formula exists, since " + *sites_.obstacle);
  for (const auto& [pin, candidate] : sites_.stuck) {
    const std::size_t first = sites_.stuck.lower_bound(pin)->second;
    if (first != candidate) formula.sat().never_both(present[first], present[candidate]);
  }
  for (const FaultSites::Cluster& cluster : sites_.clusters) {
    const auto& [by_or, by_and] =
        joined_.emplace_back(std::array{connect(cluster, false), connect(cluster, true)});
    for (std::size_t n = 0; n < cluster.stems.size(); ++n)
      formula.sat().never_both(by_or[n][n], by_and[n][n]);
  }
  good_.values.resize(test_.ops.size());
  for (const Logic value : {Logic::Zero, Logic::One})
    good_.values[netlist::constant(value)] = Rails::of(value);
  good_.values[netlist::kClock] = Rails::of(Logic::Zero);
  for (Signal signal = 0; signal < test_.ops.end(); ++signal) {
    if (!test_.ops[signal].is_register()) continue;
    registers_.push_back(signal);
    good_.values[signal] = Rails::of(test_.ops[signal].start);
  }
  faulty_ = {true, good_.values};
}

// Warshall's closure. The diagonal says whether a stem has any such bridge.
OpenDesign::Matrix OpenDesign::connect(const FaultSites::Cluster& cluster, bool is_wired_and) {
  const std::size_t size = cluster.stems.size();
  Matrix joined(size, Formula::Literals(size, Formula::kFalse));
  for (const auto& [candidate, first, second] : cluster.bridges) {
    if (candidates_[candidate].as<NetBridge>().is_wired_and == is_wired_and)
      joined[first][second] = joined[second][first] = present_[candidate];
  }
  for (std::size_t n = 0; n < size; ++n) joined[n][n] = formula_.any(joined[n]);
  for (std::size_t via = 0; via < size; ++via) {
    for (std::size_t a = 0; a < size; ++a) {
      for (std::size_t b = 0; b < a; ++b) {
        if (a == via || b == via) continue;
        joined[a][b] = joined[b][a] =
            formula_.any({joined[a][b], formula_.all({joined[a][via], joined[via][b]})});
      }
    }
  }
  return joined;
}

Rails OpenDesign::stick(Signal pin, Rails value) {
  for (auto [next, end] = sites_.stuck.equal_range(pin); next != end; ++next) {
    const bool is_high = candidates_[next->second].as<StuckLine>().value;
    value = join(formula_, {value, Rails::of(present_[next->second]).invert_if(!is_high)}, is_high);
  }
  return value;
}

Rails OpenDesign::read_pin(Signal pin, const Values& values) {
  Rails value = value_of(test_.ops[pin].in[0], values);
  const auto place = sites_.bridged.find(pin);
  if (place == sites_.bridged.end()) return stick(pin, value);
  const auto [cluster, position] = place->second;
  const std::vector<Signal>& stems = sites_.clusters[cluster].stems;
  for (const bool is_or : {true, false}) {
    const Formula::Literals& joined = joined_[cluster][is_or ? 0 : 1][position];
    std::vector<Rails> arriving = {value};
    for (std::size_t n = 0; n < stems.size(); ++n) {
      if (n == position || joined[n] == Formula::kFalse) continue;
      const Rails other = stick(stems[n], value_of(test_.ops[stems[n]].in[0], values));
      arriving.push_back(join(formula_, {other, Rails::of(joined[n]).invert_if(!is_or)}, !is_or));
    }
    value = join(formula_, arriving, is_or);
  }
  return stick(pin, value);
}

Rails OpenDesign::force(const netlist::Op& op, Rails held, const Values& values) {
  held = choose(formula_, value_of(op.in[netlist::Set], values), held, Rails::of(Logic::One));
  return choose(formula_, value_of(op.in[netlist::SetReset], values), held,
                value_of(op.in[netlist::SetResetValue], values));
}

Rails OpenDesign::evaluate(Signal signal, const Copy& copy) {
  const netlist::Op& op = test_.ops[signal];
  std::vector<Rails> in;
  for (const netlist::Operand operand : op.operands()) in.push_back(value_of(operand, copy.values));
  switch (op.kind) {
    case OpKind::Source:
      return copy.values[signal];
    case OpKind::Register:
      return force(op, copy.values[signal], copy.values);
    case OpKind::Pin:
      return copy.is_faulty ? read_pin(signal, copy.values) : in[0];
    case OpKind::And:
    case OpKind::Or:
      return join(formula_, in, op.kind == OpKind::Or);
    case OpKind::Xor:
      for (std::size_t n = 1; n < in.size(); ++n) in[0] = differ(formula_, in[0], in[n]);
      return in[0];
    case OpKind::Mux:
      return choose(formula_, in[0], in[1], in[2]);
    default:
      throw InternalError("a design has an operation that only a fabric should have");
  }
}

void OpenDesign::apply_inputs(std::uint32_t cycle, Copy& copy) {
  for (const Signal signal : registers_) {
    const auto flip = sites_.flips.find({signal, cycle});
    if (copy.is_faulty && flip != sites_.flips.end())
      copy.values[signal] =
          differ(formula_, Rails::of(present_[flip->second]), copy.values[signal]);
  }
  Signal input = netlist::kFirstInput;
  for (const Logic value : test_.stimulus.inputs_in(cycle)) copy.values[input++] = Rails::of(value);
  for (const Signal signal : sites_.order) copy.values[signal] = evaluate(signal, copy);
}

void OpenDesign::pulse_clock(Copy& copy) {
  Values next;
  for (const Signal signal : registers_) {
    const netlist::Op& op = test_.ops[signal];
    next.push_back(force(op, value_of(op.in[netlist::Data], copy.values), copy.values));
  }
  for (std::size_t n = 0; n < next.size(); ++n) copy.values[registers_[n]] = next[n];
}

Formula::Literal OpenDesign::step(std::uint32_t cycle) {
  apply_inputs(cycle, good_);
  apply_inputs(cycle, faulty_);
  Formula::Literals shown;
  for (const netlist::OutputPort& output : test_.outputs) {
    if (output.role_in(cycle) != OutputRole::Observed) continue;
    const Rails good = good_.values[output.signal];
    const Rails seen = faulty_.values[output.signal];
    shown.push_back(formula_.all({-good.one, -seen.zero}));
    shown.push_back(formula_.all({-good.zero, -seen.one}));
  }
  pulse_clock(good_);
  pulse_clock(faulty_);
  return formula_.any(shown);
}

std::optional<Formula::Literal> OpenDesign::detected_in(std::uint32_t cycle,
                                                        const Deadline& deadline) {
  while (!detections_.contains(cycle)) {
    if (deadline.has_passed() || formula_.gates() > kMostGates) return std::nullopt;
    // Without registers, a cycle does not depend on those before it.
    const auto next =
        registers_.empty() ? cycle : static_cast<std::uint32_t>(detections_.size() + 1);
    detections_[next] = step(next);
  }
  return detections_[cycle];
}

}  // namespace fabfault::prover
