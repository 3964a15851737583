#include "sim/redundancy/proof_graph.h"

namespace fabfault::redundancy {

ProofGraph::ProofGraph(const DesignTest& test, const Fanout& fanout)
    : lowered(packed::design::lower(test, fanout, packed::design::Shape::Rounds)),
      cuts_loop(size()) {
  for (std::size_t n = 0; n < lowered.registers.size(); ++n) {
    Instruction& node = lowered.nodes[lowered.first_register + n];
    node.in[1] = lowered.registers[n].reset;
    node.in[2] = lowered.registers[n].set;
  }
  for (const packed::design::Cut& cut : lowered.cuts) {
    lowered.nodes[cut.node].in[0] = cut.net;
    cuts_loop[cut.node] = true;
  }
  readers = Adjacency<Node>(size(), [&](auto&& add) {
    for (Node node = lowered.first_register; node < size(); ++node) {
      for (const Literal operand : lowered.nodes[node].in) {
        if (slot_of(operand) >= packed::design::kConstantSlots) add(slot_of(operand), node);
      }
    }
  });
}

}  // namespace fabfault::redundancy
