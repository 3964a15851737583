#include "sim/packed/parallel_fault/patch_program.h"

#include <algorithm>
#include <utility>

#include "sim/packed/compile/gate_builder.h"

namespace fabfault::packed {
namespace {

using netlist::Op;
using netlist::Operand;
using netlist::Signal;

// It compiles an operation when the first pin needs it, so that what the operation reads has most
// likely been computed by then.
class PatchCompiler {
 public:
  PatchCompiler(const PreparedTest& prepared, const netlist::Patch& patch, const Graph& graph,
                const Reach& reach)
      : netlist_(prepared.test),
        clocks_(prepared.clocks),
        patch_(patch),
        graph_(graph),
        reach_(reach),
        gates_(made_.steps, graph.floats),
        values_(patch.ops.size(), Graph::kAbsent) {
    // Replacements act only from the onset on, so only a register could tell the time before it.
    const Literal is_on = gates_.add_slot();
    if (patch.onset > 1)
      values_[patch.present - patch.ops.first()] = patch.has_registers ? is_on : kTrue;
  }

  PatchProgram compile(bool closes_loop) && {
    for (const Pin& pin : changed_pins()) replace(pin);
    node_ = UINT32_MAX;
    for (std::size_t n = 0; n < registers_.size(); ++n) connect_register(n);
    for (const auto& [position, signal] : loops_) made_.feedback[position].from = value_of(signal);
    for (const auto [signal, cycle] : patch_.flips) {
      if (graph_.values[signal] != Graph::kAbsent)
        made_.flips.push_back({graph_.register_node(signal), cycle});
    }
    made_.slots = gates_.slots() - static_cast<std::uint32_t>(graph_.nodes.size());
    made_.onset = patch_.onset;
    made_.closes_loop = closes_loop;
    made_.needs_two_rails = made_.needs_two_rails || closes_loop || gates_.needs_two_rails();
    return std::move(made_);
  }

 private:
  static constexpr Literal kInProgress = Graph::kAbsent - 1;

  struct Pin {
    std::uint32_t node;
    Signal signal;
    Signal faulty;
  };

  // A pin that reaches no output can matter only by way of the patch itself.
  [[nodiscard]] std::vector<Pin> changed_pins() const {
    const auto is_hidden = [&](Signal signal) {
      const std::uint32_t node = slot_of(graph_.values[signal]);
      return node >= graph_.first_register && !reach_.is_observable(node);
    };
    const bool reads_hidden = patch_.reads_any(is_hidden);
    std::vector<Pin> pins;
    patch_.for_each_pin(netlist_, [&](Signal pin, Signal faulty) {
      if (graph_.values[pin] != Graph::kAbsent && (reads_hidden || !is_hidden(pin)))
        pins.push_back({slot_of(graph_.values[pin]), pin, faulty});
    });
    std::sort(pins.begin(), pins.end(), [](const Pin& a, const Pin& b) { return a.node < b.node; });
    return pins;
  }

  void replace(const Pin& pin) {
    node_ = pin.node;
    const std::array in = {value_of(pin.faulty), value_of(netlist_.ops[pin.signal].in[1])};
    if (in != last_in_) last_read_ = gates_.logic(netlist::OpKind::Pin, last_in_ = in);
    if (last_read_ <= kTrue && patch_.onset == 1) {
      made_.forces.push_back(graph_.force_at(pin.signal, last_read_ == kTrue));
      return;
    }
    made_.needs_two_rails = made_.needs_two_rails || slot_of(last_read_) == slot_of(kX);
    made_.replacements.push_back(
        {pin.node, last_read_, static_cast<std::uint32_t>(made_.steps.size())});
  }

  Literal feed_back(Literal from, bool may_float) {
    const Literal slot = gates_.add_slot(may_float);
    made_.feedback.push_back({slot_of(slot), from, node_});
    return slot;
  }

  Literal read_node(Literal value) {
    const std::uint32_t node = slot_of(value);
    if (node >= graph_.first_register && !reach_.is_observable(node))
      made_.hidden_reads.push_back(node);
    if (node < node_) return value;
    for (const PatchProgram::Feedback& known : made_.feedback) {
      if (known.from == value) return literal_of(known.slot);
    }
    return feed_back(value, graph_.floats[node]);
  }

  Literal value_of(Operand operand) {
    const Signal signal = operand.signal();
    if (signal < patch_.ops.first())
      return invert_if(read_node(graph_.values[signal]), operand.inverted() != 0);
    Literal value = values_[signal - patch_.ops.first()];
    if (value == kInProgress) {
      loops_.emplace_back(made_.feedback.size(), signal);
      value = feed_back(kInProgress, true);
    } else if (value == Graph::kAbsent) {
      values_[signal - patch_.ops.first()] = kInProgress;
      value = values_[signal - patch_.ops.first()] = compile_op(signal);
    }
    return invert_if(value, operand.inverted() != 0);
  }

  Literal compile_op(Signal signal) {
    const Op& op = patch_.ops[signal];
    const std::span<const Operand> operands = op.is_register() ? op.controls() : op.operands();
    std::array<Literal, Op::kMostOperands> in{};
    for (std::size_t n = 0; n < operands.size(); ++n) in[n] = value_of(operands[n]);
    if (!op.is_register()) return gates_.logic(op.kind, {in.data(), operands.size()});
    const Literal stored = gates_.add_slot();
    registers_.push_back(signal);
    made_.registers.push_back({slot_of(stored), 0, op.start});
    made_.needs_two_rails = made_.needs_two_rails || op.start == Logic::X;
    return gates_.controlled({in.data(), operands.size()}, stored);
  }

  void connect_register(std::size_t n) {
    const Signal signal = registers_[n];
    const Op& op = patch_.ops[signal];
    std::array<Literal, Op::kMostOperands> in{};
    for (std::size_t pin = netlist::Data; pin < op.count; ++pin) in[pin] = value_of(op.in[pin]);
    if (!clocks_.is_tester_clock(op.in[netlist::Clock])) in[netlist::Enable] = kFalse;
    const Literal clocked = gates_.mux(in[netlist::Enable], value_of(signal), in[netlist::Data]);
    const Literal next = gates_.controlled({&in[netlist::SetReset], op.controls().size()}, clocked);
    made_.registers[n].next = slot_of(gates_.add(Operation::And, next));
  }

  const netlist::Netlist& netlist_;
  const netlist::ClockAnalysis& clocks_;
  const netlist::Patch& patch_;
  const Graph& graph_;
  const Reach& reach_;
  PatchProgram made_;
  GateBuilder gates_;
  std::vector<Literal> values_;  // By operation of the patch.
  std::vector<Signal> registers_;
  std::vector<std::pair<std::size_t, Signal>> loops_;  // Feedback from the patch's own operations.
  std::uint32_t node_ = 0;                             // The steps being made run before this one.
  // Neighbouring pins mostly read the same, and then share a step.
  std::array<Literal, 2> last_in_ = {kFalse, kFalse};
  Literal last_read_ = kFalse;
};

}  // namespace

PatchProgram compile_patch(const PreparedTest& prepared, const netlist::Patch& patch,
                           bool closes_loop, const Graph& graph, const Reach& reach) {
  return PatchCompiler(prepared, patch, graph, reach).compile(closes_loop);
}

}  // namespace fabfault::packed
