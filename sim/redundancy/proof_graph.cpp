#include "sim/redundancy/proof_graph.h"

namespace fabfault::redundancy {

ProofGraph::ProofGraph(const DesignTest& test)
    : design(test, LoweredDesign::Use::Proof),
      lowered(
          packed::compile_for_proofs(design, design.stem(NetId(0)), test.design.drivers.size())),
      cuts_loop(size()) {
  for (const Node cut : lowered.cuts) cuts_loop[cut] = true;
  readers = Adjacency<Node>(size(), [&](auto&& add) {
    for (Node node = lowered.first_register; node < size(); ++node) {
      for (const Literal operand : lowered.nodes[node].in) {
        if (slot_of(operand) >= packed::kConstantSlots) add(slot_of(operand), node);
      }
    }
  });
}

}  // namespace fabfault::redundancy
