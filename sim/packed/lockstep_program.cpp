#include "sim/packed/lockstep_program.h"

#include <algorithm>
#include <map>

#include "netlist/importer.h"
#include "support/strong_components.h"

namespace fabfault::packed {
namespace {

using netlist::kOne;
using netlist::kUndriven;
using netlist::kUnknown;
using netlist::kZero;
using netlist::Op;
using netlist::Operand;
using netlist::OpKind;

Operand plain(Operand operand) {
  const Signal signal = operand.signal();
  if (signal > kUndriven) return operand;
  return signal <= kOne ? signal ^ operand.inverted() : signal;
}

bool is_tied(Operand operand) {
  return operand.signal() <= kOne;
}

class LockstepLowering {
 public:
  explicit LockstepLowering(const CrowdCircuit& crowd)
      : crowd_(crowd), lowered_(crowd.ops.size()), stored_(crowd.ops.size()) {
    program_.arrays = crowd.arrays;
    program_.stages.emplace_back();
    for (Signal signal = 0; signal < crowd.sources(); ++signal)
      lowered_[signal] = add_value({}, signal == kUndriven);
    // The clock is not folded like this, since a register on a constant one never loads.
    lowered_[crowd.hold] = kZero;
    for (std::size_t array = 0; array < crowd.arrays.size(); ++array) {
      for (std::size_t reader = 0; reader < crowd.arrays[array].readers.size(); ++reader) {
        for (const Operand output : crowd.arrays[array].readers[reader].outputs)
          reads_[output.signal()] = {array, reader};
      }
    }
  }

  LockstepProgram lower() && {
    const StrongComponents sorted = strong_components(
        crowd_.ops.size(), [&](Signal signal) { return dependencies(signal); },
        [](Operand operand) { return operand.signal(); });
    for (auto first = sorted.order.begin(); first != sorted.order.end();) {
      const auto end = std::find_if(first, sorted.order.end(), [&](Signal signal) {
        return sorted.component[signal] != sorted.component[*first];
      });
      sorted.on_cycle[*first] ? lower_loop({first, end}) : lower_signal(*first);
      first = end;
    }
    for (Signal signal = 0; signal < crowd_.ops.size(); ++signal) {
      if (crowd_.ops[signal].is_register()) lower_edge(signal);
    }
    for (netlist::CellArray::Ports& ports : program_.arrays) {
      netlist::CellArray::Ports::for_each_input(ports, [&](Operand& in) { in = value_of(in); });
      if (is_tied(ports.clock)) ports.rows.fill(kZero);
    }
    for (const Signal output : crowd_.outputs) program_.outputs.push_back(copy(value_of(output)));
    share_slots(program_, crowd_.sources());
    return std::move(program_);
  }

 private:
  struct Value {
    Op op;  // A mux, or nothing that this class looks into.
    bool can_be_undriven = false;
  };

  [[nodiscard]] std::span<const Operand> dependencies(Signal signal) const {
    const Op& op = crowd_.ops[signal];
    if (op.is_register())
      return op.operands().subspan(netlist::SetReset, op.in[netlist::SetReset] == kZero ? 0 : 2);
    const auto read = reads_.find(signal);
    if (read == reads_.end()) return op.operands();
    return crowd_.arrays[read->second.array].readers[read->second.reader].address;
  }

  Signal add_value(const Op& op, bool can_be_undriven, Logic start = Logic::X) {
    values_.push_back({op, can_be_undriven});
    program_.start.push_back(start);
    return static_cast<Signal>(values_.size() - 1);
  }

  template <typename Action>
  void end_stage(Action action) {
    program_.stages.back().then = std::move(action);
    program_.stages.emplace_back();
  }

  [[nodiscard]] bool can_be_undriven(Operand operand) const {
    return values_[operand.signal()].can_be_undriven;
  }
  [[nodiscard]] bool is_lane_or_hold(Operand operand) const {
    return operand.signal() >= crowd_.hold && operand.signal() < crowd_.sources();
  }

  // What has not been lowered yet comes later in the same loop.
  Operand value_of(Operand operand) {
    const Signal signal = operand.signal();
    const bool inverted = operand.inverted() != 0;
    if (const std::optional<Operand> known = lowered_[signal])
      return plain(known->invert_if(inverted));
    if (!fed_back_.contains(signal)) {
      const Op& op = crowd_.ops[signal];
      fed_back_[signal] = add_value(
          {}, op.kind >= OpKind::Offer || (op.kind == OpKind::Mux && is_lane_or_hold(op.in[0])));
    }
    return Operand(fed_back_[signal]).invert_if(inverted);
  }

  Signal add_mux(Operand select, Operand low, Operand high) {
    const Signal result =
        add_value({OpKind::Mux, {select, low, high}},
                  can_be_undriven(select) || can_be_undriven(low) || can_be_undriven(high));
    program_.stages.back().muxes.push_back({result, select, low, high});
    return result;
  }
  Signal copy(Operand operand) { return add_mux(kZero, operand, operand); }

  Operand mux(Operand select, Operand low, Operand high) {
    if (select.inverted() != 0) return mux(!select, high, low);
    if (is_tied(select)) return select == kZero ? low : high;
    if (low == high && !can_be_undriven(select)) return low;
    if (is_tied(low) && is_tied(high) && low != high) return plain(select.invert_if(low == kOne));
    const auto [found, is_new] = known_.try_emplace(Op(OpKind::Mux, {select, low, high}));
    if (is_new) found->second = add_mux(select, low, high);
    return found->second;
  }

  Operand evaluate(const Op& op) {
    const Signal result = add_value({}, op.kind != OpKind::Pin);
    end_stage(LockstepProgram::Evaluate{op, result});
    return result;
  }

  // A lane's source is never X, so the pin can move into the choice that it makes.
  Operand pin(Operand wire, Operand otherwise) {
    if (!can_be_undriven(wire)) return wire;
    if (wire == kUndriven) return otherwise;
    const Op op = values_[wire.signal()].op;
    if (op.kind != OpKind::Mux || !is_lane_or_hold(op.in[0]) || wire.inverted() != 0)
      return evaluate({OpKind::Pin, {wire, otherwise}});
    const Operand low = pin(op.in[1], otherwise);
    return mux(op.in[0], low, pin(op.in[2], otherwise));
  }

  // Only a merge may have an operand that is undriven in just some lanes or cycles.
  Operand combine(OpKind kind, Operand a, Operand b) {
    if (a == kUndriven || b == kUndriven) return a == kUndriven ? b : a;
    if (kind == OpKind::Merge) return mux(kUnknown, a, b);
    if (kind == OpKind::Xor) return mux(a, b, plain(!b));
    return kind == OpKind::And || kind == OpKind::WiredAnd ? mux(a, kZero, b) : mux(a, b, kOne);
  }

  Operand combine(const Op& op) {
    Operand result = kUndriven;
    for (const Operand operand : op.operands()) result = combine(op.kind, result, operand);
    return result;
  }

  Operand lower_logic(Op op) {
    for (std::size_t n = 0; n < op.count; ++n) op.in[n] = value_of(op.in[n]);
    const std::span<const Operand> in = op.operands();
    switch (op.kind) {
      case OpKind::Pin:
        return pin(in[0], in[1]);
      case OpKind::Mux:
        return mux(in[0], in[1], in[2]);
      case OpKind::Offer:
        return mux(in[0], kUndriven, in[1]);
      case OpKind::PulledBus:
      case OpKind::FloatingBus:
        return in[1] == kOne ? in[0] : evaluate(op);
      case OpKind::WiredAnd:
      case OpKind::WiredOr:
        return std::any_of(in.begin(), in.end(),
                           [&](Operand one) { return one != kUndriven && can_be_undriven(one); })
                   ? evaluate(op)
                   : combine(op);
      default:
        return combine(op);
    }
  }

  Operand after_set_reset(const Op& op, Operand otherwise) {
    if (op.in[netlist::SetReset] == kZero) return otherwise;
    const Operand acts = value_of(op.in[netlist::SetReset]);
    return mux(acts, otherwise, value_of(op.in[netlist::SetResetValue]));
  }

  void lower_read(LockstepProgram::Read read) {
    auto& [address, outputs] = program_.arrays[read.array].readers[read.reader];
    for (Operand& line : address) line = value_of(line);
    for (Operand& output : outputs) {
      const Signal value = add_value({}, false);
      lowered_[output.signal()] = value;
      output = value;
    }
    end_stage(read);
  }

  void lower_signal(Signal signal) {
    if (lowered_[signal]) return;
    const Op& op = crowd_.ops[signal];
    if (const auto read = reads_.find(signal); read != reads_.end()) {
      lower_read(read->second);
    } else if (op.is_register()) {
      stored_[signal] = add_value({}, false, op.start);
      lowered_[signal] = after_set_reset(op, stored_[signal]);
    } else {
      lowered_[signal] = lower_logic(op);
    }
  }

  // The crowd's own order leads backwards only where a patch does.
  void lower_loop(std::vector<Signal> signals) {
    std::sort(signals.begin(), signals.end());
    end_stage(std::monostate());
    LockstepProgram::Repeat repeat{program_.stages.size() - 1};
    for (const Signal signal : signals) lower_signal(signal);
    for (const auto& [signal, start] : std::exchange(fed_back_, {}))
      repeat.feedback.push_back({start, value_of(signal)});
    end_stage(std::move(repeat));
  }

  // The next value must not be another register's own, which the edge may overwrite first.
  void lower_edge(Signal signal) {
    const Op& op = crowd_.ops[signal];
    const Operand enable =
        is_tied(value_of(op.in[netlist::Clock])) ? kZero : value_of(op.in[netlist::Enable]);
    const Operand held = value_of(signal);
    Operand next = after_set_reset(op, mux(enable, held, value_of(op.in[netlist::Data])));
    if (next == stored_[signal]) return;
    if (values_[next.signal()].op.kind != OpKind::Mux) next = copy(next);
    program_.edge.push_back({stored_[signal], kZero, next, next});
  }

  const CrowdCircuit& crowd_;
  LockstepProgram program_;
  std::vector<Value> values_;
  netlist::KnownOps known_;
  // By signal of the crowd.
  std::vector<std::optional<Operand>> lowered_;
  std::vector<Signal> stored_;
  std::map<Signal, Signal> fed_back_;
  std::map<Signal, LockstepProgram::Read> reads_;
};

}  // namespace

LockstepProgram lower_to_lockstep(const CrowdCircuit& crowd) {
  return LockstepLowering(crowd).lower();
}

}  // namespace fabfault::packed
