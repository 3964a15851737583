// A design in the form that the proofs of redundancy work on: the packed engine's three-input
// nodes, which treat X exactly as every engine does, with each dependency as an operand.
#pragma once

#include <cstdint>
#include <vector>

#include "sim/lower/lowered_design.h"
#include "sim/packed/compile/graph.h"
#include "support/graph/adjacency.h"

namespace fabfault::redundancy {

using packed::Force;
using packed::Instruction;
using packed::is_inverted;
using packed::Limb;
using packed::Literal;
using packed::Operation;
using packed::slot_of;

using Node = std::uint32_t;
using Operands = std::array<Limb, 3>;

constexpr std::uint8_t kResultPin = packed::NodePin::kResult;

// The operands of a register are its data, its reset and its set, each from a node of its own. A
// loop is cut by a node that passes on a later one. Every other node comes after its operands.
struct ProofGraph {
  explicit ProofGraph(const DesignTest& test);

  [[nodiscard]] Node size() const { return static_cast<Node>(lowered.nodes.size()); }
  [[nodiscard]] const Instruction& operator[](Node node) const { return lowered.nodes[node]; }
  [[nodiscard]] bool is_gate(Node node) const { return node >= lowered.first_gate; }
  // Whatever its role.
  [[nodiscard]] bool is_output(Node node) const {
    const packed::Sink sink = lowered.sinks[node];
    return sink != packed::Sink::None && sink != packed::Sink::Data;
  }

  [[nodiscard]] Node node_of(NetId net) const { return slot_of(lowered.values[design.stem(net)]); }
  [[nodiscard]] Force force_of(StuckLine fault) const {
    return lowered.force_at(design.pin_of(fault), fault.value);
  }

  LoweredDesign design;
  packed::Graph lowered;
  std::vector<bool> cuts_loop;  // By node.
  Adjacency<Node> readers;
};

constexpr Limb with_sign_of(Literal literal, Limb value) {
  return is_inverted(literal) ? Limb{value[1], value[0]} : value;
}

// The values that a gate can give, in each lane, if its operands can have these.
constexpr Limb evaluate(Operation operation, const Operands& in) {
  const auto choose = [](const Limb& select, const Limb& low, const Limb& high) {
    return Limb{(select[0] & low[0]) | (select[1] & high[0]),
                (select[0] & low[1]) | (select[1] & high[1])};
  };
  if (operation == Operation::Mux) return choose(in[0], in[1], in[2]);
  if (operation == Operation::And)
    return {in[0][0] | in[1][0] | in[2][0], in[0][1] & in[1][1] & in[2][1]};
  const Limb sum = choose(in[0], in[1], {in[1][1], in[1][0]});
  return choose(in[2], sum, {sum[1], sum[0]});
}

}  // namespace fabfault::redundancy
