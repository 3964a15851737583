#include "sim/packed/good/forecast.h"

namespace fabfault::packed {
namespace {

using netlist::Op;
using netlist::Operand;
using netlist::OpKind;

// The machines as a netlist of plain registers, in the program's order. Its logic is copied once
// for each edge of the clock, a loop is cut with X, and a set or reset acts at the edge.
Graph compile_machines(const Program& machines, Signal sources,
                       const netlist::ClockAnalysis& clocks) {
  netlist::Netlist plain{.source_count = sources};
  netlist::OpList& ops = plain.ops;
  while (ops.end() < sources + machines.registers.size()) ops.add({});
  std::vector<Signal> now(machines.ops.size(), netlist::kUnknown);  // By slot.
  for (const std::uint32_t slot : machines.given) now[slot] = machines.signals[slot];
  for (Signal n = 0; n < machines.registers.size(); ++n) now[machines.registers[n]] = sources + n;
  const auto moved = [&](Op op, std::span<const Signal> to) {
    for (std::size_t n = 0; n < op.count; ++n)
      op.in[n] = Operand(to[op.in[n].signal()]).invert_if(op.in[n].inverted() != 0);
    return op;
  };

  for (const bool falling : {false, true}) {
    std::vector<std::uint32_t> clocked = machines.registers;
    std::erase_if(clocked, [&](std::uint32_t slot) {
      return clocks.is_tester_clock(
                 !moved(machines.ops[slot], machines.signals).in[netlist::Clock]) != falling;
    });
    if (clocked.empty()) continue;
    for (const std::uint32_t slot : machines.logic)
      now[slot] = ops.add(moved(machines.ops[slot], now));
    const std::vector<Signal> before = now;
    for (const std::uint32_t slot : clocked) {
      const auto in = moved(machines.ops[slot], before).in;
      Signal next = ops.add({OpKind::Mux, {in[netlist::Enable], before[slot], in[netlist::Data]}});
      next = ops.add({OpKind::Mux, {in[netlist::Set], next, netlist::kOne}});
      now[slot] = ops.add({OpKind::Mux, {in[netlist::SetReset], next, in[netlist::SetResetValue]}});
    }
  }
  for (Signal n = 0; n < machines.registers.size(); ++n) {
    ops[sources + n] = Op(OpKind::Register, {netlist::kClock, now[machines.registers[n]],
                                             netlist::kOne, netlist::kZero, netlist::kZero});
  }
  return compile(plain, netlist::ClockAnalysis(plain), GraphForm::Patches);
}

}  // namespace

Forecast::Forecast(const Program& machines, const PreparedTest& prepared)
    : graph_(compile_machines(machines, prepared.test.source_count, prepared.clocks)),
      relaxation_(graph_, prepared.gate_ops, prepared.resources.patience) {
  for (const std::uint32_t slot : machines.registers) registers_.push_back(machines.signals[slot]);
}

std::vector<Word> Forecast::run(const Trace& stimulus, std::uint32_t lanes,
                                std::span<Logic> state) {
  Values values;
  values.reset(graph_.first_gate, true);
  for (std::uint32_t node = kFirstInputNode; node < graph_.first_gate; ++node) {
    values.set_word(node, node < graph_.first_register
                              ? stimulus.sampled(netlist::kFirstInput + node - kFirstInputNode)
                              : Word::all(Logic::X));
  }
  relaxation_.run(values, 0, lanes, state);
  std::vector<Word> states;
  for (std::uint32_t node = graph_.first_register; node < graph_.first_gate; ++node)
    states.push_back(values.word(literal_of(node)));
  return states;
}

}  // namespace fabfault::packed
