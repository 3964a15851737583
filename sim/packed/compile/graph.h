// A netlist compiled for cycle-based simulation: ordered three-input gates, which one pass
// evaluates. It holds the synchronous part of the netlist.
#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "netlist/clock_analysis.h"
#include "sim/packed/vector/instruction.h"

namespace fabfault::packed {

// It is always low, as the clock is when outputs are sampled and registers take their data.
constexpr std::uint32_t kClockNode = kConstantSlots;
constexpr std::uint32_t kFirstInputNode = kClockNode + 1;

// An operand of a node, or its result. It carries the value of a pin, or the inverse.
struct NodePin {
  static constexpr std::uint8_t kResult = 3;

  std::uint32_t node = 0;
  std::uint8_t pin = kResult;
  bool inverted = false;
};

// A single stuck-at fault, in terms of the value that its place carries.
struct Force {
  std::uint32_t node = 0;
  std::uint8_t pin = NodePin::kResult;
  bool value = false;

  friend auto operator<=>(const Force&, const Force&) = default;
};

// A sink is a node that only passes a value on, to a register or out of the netlist. An output is
// Watched if it is an alarm, or is read in only some cycles.
enum class Sink : std::uint8_t { None, Data, Observed, Watched, Ignored };

enum class GraphForm : std::uint8_t {
  // Each pin is a node, so that any patch can be applied.
  Patches,
  // Pins vanish into the operand or result that has the same stuck-at faults, which makes the graph
  // a third of the size. It serves one such fault, or one flip, at a time.
  LineFaults,
};

// Node n writes slot n. After the constants come the clock, the inputs, the registers, and then
// the gates, each after its operands. A register's first operand is its data sink.
struct Graph {
  static constexpr Literal kAbsent = UINT32_MAX;

  GraphForm form = GraphForm::Patches;
  std::vector<Instruction> nodes;
  std::uint32_t first_register = 0;
  std::uint32_t first_gate = 0;
  bool needs_two_rails = false;            // A gate reads a constant X, or a wire can be undriven.
  std::vector<Sink> sinks;                 // By node.
  std::vector<bool> floats;                // By node: whether it can be undriven.
  std::vector<netlist::Signal> registers;  // Their signals, which ascend.
  std::vector<Logic> starts;               // By register.
  std::vector<std::uint32_t> outputs;      // The sink of each.
  std::vector<std::uint32_t> cuts;         // Only compile_for_proofs() makes any.

  // Those of the netlist, with nodes in place of signals. The last is by node, as in Netlist.
  std::vector<netlist::Memory> memories;
  std::vector<std::uint32_t> memory_of;

  // Both are by signal of the netlist. Only a pin has a place.
  std::vector<Literal> values;
  std::vector<NodePin> places;

  [[nodiscard]] std::span<const Instruction> gates() const {
    return std::span(nodes).subspan(first_gate);
  }
  [[nodiscard]] bool is_register(std::uint32_t node) const {
    return node >= first_register && node < first_gate;
  }
  [[nodiscard]] bool is_in_memory(std::uint32_t node) const {
    return !memory_of.empty() && memory_of[node] != 0;
  }
  [[nodiscard]] std::uint32_t data_sink(std::uint32_t node) const {
    return slot_of(nodes[node].in[0]);
  }
  [[nodiscard]] std::uint32_t register_node(netlist::Signal signal) const {
    const auto found = std::lower_bound(registers.begin(), registers.end(), signal);
    return first_register + static_cast<std::uint32_t>(found - registers.begin());
  }
  [[nodiscard]] Force force_at(netlist::Signal pin, bool value) const {
    const NodePin place = places[pin];
    return {place.node, place.pin, value != place.inverted};
  }
};

// The node before which a graph's memory is read.
inline std::uint32_t first_output_of(const netlist::Memory::Reader& reader) {
  return std::ranges::min(reader.outputs, {}, &netlist::Operand::signal).signal();
}

Graph compile(const netlist::Netlist& netlist, const netlist::ClockAnalysis& clocks,
              GraphForm form);

// The whole of a design, however it is clocked, for reasoning and not for simulation. The operands
// of a register are its data, its reset and its set, each from a node of its own. A loop is cut by
// a node that passes on a later one. Each of the `stems`, which are consecutive pins, is a node's
// result, and every other pin is an operand.
Graph compile_for_proofs(const netlist::Netlist& netlist, netlist::Signal first_stem,
                         std::size_t stems);

}  // namespace fabfault::packed
