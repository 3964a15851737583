// Constant propagation, and the faults that it alone shows to be harmless.
//
// Each node gets the set of values that it can ever have, whatever the vectors, as a least fixed
// point through gates and registers. A register that starts at X is taken to start at a value that
// it is later given. That is sound, since a run from X never contradicts the run from any value.
#pragma once

#include <cstdint>
#include <vector>

#include "sim/redundancy/proof_graph.h"

namespace fabfault::redundancy {

class Constants {
 public:
  // Keeps a reference to the graph.
  explicit Constants(const ProofGraph& graph);

  // X for a node that is not constant.
  [[nodiscard]] Logic value_of(Node node) const {
    return packed::logic_of((levels_[node] & 1) != 0, (levels_[node] & 2) != 0);
  }
  // Whether the node can change, and has a path to an output that no constant blocks.
  [[nodiscard]] bool is_live(Node node) const { return is_live_[node]; }
  // A fault on any other line leaves all constants as they are.
  [[nodiscard]] bool is_on_constant(const Force& fault) const {
    return levels_at(fault) != kEither;
  }
  // True if the fault is a constant stuck at its own value, or has no path to an output but those
  // that are blocked by constants which it leaves alone.
  [[nodiscard]] bool proves_harmless(const Force& fault) const;

 private:
  // Bit n is set if the value can be n.
  using ValueSet = std::uint8_t;
  static constexpr ValueSet kEither = 3;

  void propagate(std::vector<Node> due);
  void find_live_nodes();
  [[nodiscard]] Operands operands_of(Node node) const;
  [[nodiscard]] ValueSet levels_at(const Force& fault) const;
  [[nodiscard]] ValueSet result_of(Node node, const Operands& in) const;
  // Whether a change at that pin can get through, if the node is not constant.
  [[nodiscard]] bool passes(Node node, const Operands& in, std::size_t pin) const;
  [[nodiscard]] bool escapes_from_constant(const Force& fault) const;

  const ProofGraph& graph_;
  std::vector<ValueSet> levels_;
  std::vector<bool> is_live_;
};

}  // namespace fabfault::redundancy
