// A design lowered to three-input nodes, with the place of each of its faults among them.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <unordered_map>
#include <vector>

#include "faults/fault.h"
#include "netlist/design/fanout.h"
#include "sim/design/design_test.h"
#include "sim/packed/design/instruction.h"

namespace fabfault::packed::design {

constexpr std::uint32_t kClockNode = kConstantSlots;
constexpr std::uint32_t kFirstInputNode = kClockNode + 1;

// An operand of a node, or its result. It carries a net's value or the inverse.
struct Site {
  static constexpr std::uint8_t kResult = 3;

  std::uint32_t node = 0;
  std::uint8_t pin = kResult;
  bool inverted = false;
};

// A single stuck-at fault, in terms of the value that its site carries.
struct Force {
  std::uint32_t node = 0;
  std::uint8_t pin = Site::kResult;
  bool value = false;
};

// A sink is a node that only passes a value on, to a register or out of the design.
enum class Sink : std::uint8_t { None, Data, Observed, Alarm, Ignored };

struct RegisterNodes {
  NetId net;
  Logic start = Logic::X;
  // Only in a graph for rounds. The controls are active high.
  Literal reset = kFalse;
  Literal set = kFalse;
  bool falling_edge = false;
};

// A node that stands for a net on a loop, where that is read before it is computed.
struct Cut {
  std::uint32_t node = 0;
  Literal net = kFalse;
};

enum class Shape : std::uint8_t {
  // One evaluation a cycle, for a design that has_sampled_timing(). Inverters and buffers vanish,
  // and asynchronous controls become multiplexers.
  Cycles,
  // Any design. Each net has a node of its own.
  Rounds,
};

// Node n writes slot n. After the constants come the clock, the inputs, the registers, and then
// the gates by level. A register's first operand is its data sink.
struct Graph {
  Shape shape = Shape::Cycles;
  std::vector<Instruction> nodes;
  std::uint32_t first_register = 0;
  std::uint32_t first_gate = 0;
  std::vector<Sink> sinks;  // By node.
  std::vector<RegisterNodes> registers;
  std::vector<std::uint32_t> outputs;                         // The sink of each.
  std::unordered_map<std::uint32_t, OutputRole> alarm_roles;  // By sink.
  std::vector<Cut> cuts;
  bool has_unknown = false;  // A constant X.
  bool reads_clock = false;

  std::vector<Literal> nets;   // The value of each.
  std::vector<Site> stems;     // By net.
  std::vector<Site> branches;  // By reader.

  [[nodiscard]] std::span<const Instruction> gates() const {
    return std::span(nodes).subspan(first_gate);
  }
  [[nodiscard]] bool is_register(std::uint32_t node) const {
    return node >= first_register && node < first_gate;
  }
  [[nodiscard]] std::uint32_t data_sink(std::uint32_t node) const {
    return slot_of(nodes[node].in[0]);
  }
  [[nodiscard]] std::uint32_t register_node(NetId net) const {
    const auto found =
        std::lower_bound(registers.begin(), registers.end(), net,
                         [](const RegisterNodes& each, NetId wanted) { return each.net < wanted; });
    return first_register + static_cast<std::uint32_t>(found - registers.begin());
  }
  [[nodiscard]] Force force_of(const Fault& fault) const {
    const Site site =
        fault.reader().valid() ? branches[fault.reader().index()] : stems[fault.net().index()];
    return {site.node, site.pin, (fault.kind() == FaultKind::Sa1) != site.inverted};
  }
};

// Gives the shape Rounds if the design does not allow the one that is wanted.
Graph lower(const DesignTest& test, const Fanout& fanout, Shape wanted);

}  // namespace fabfault::packed::design
