// A design cut into regions of gates, within which a fault is to be proved harmless.
//
// Two values clash if one is 0 and the other is 1. A fault is harmless if it makes no cut node
// clash with its fault-free value, whatever 0s and 1s the cut nodes, inputs and registers hand on.
// No vectors detect it then: values that do not clash have a common refinement, so by induction
// over the rounds of a run nothing ever clashes. The pins of registers are cut one by one, which
// covers asynchronous controls, and so is every loop.
#pragma once

#include <span>
#include <vector>

#include "sim/redundancy/constants.h"

namespace fabfault::redundancy {

class Regions {
 public:
  // Cuts these nodes too. Keeps references to the first two arguments.
  Regions(const ProofGraph& its_graph, const Constants& its_constants, std::span<const Node> cuts)
      : graph(its_graph), constants(its_constants), is_cut_(graph.cuts_loop) {
    for (const Node node : cuts) is_cut_[node] = true;
    for (const Node node : graph.lowered.outputs) is_cut_[node] = true;
    for (Node node = graph.lowered.first_register; node < graph.lowered.first_gate; ++node) {
      for (const Literal operand : graph[node].in) is_cut_[slot_of(operand)] = true;
    }
  }

  [[nodiscard]] bool is_cut(Node node) const { return is_cut_[node]; }
  // Whether its readers may see any value there, unless it is a constant.
  [[nodiscard]] bool is_free(Node node) const { return !graph.is_gate(node) || is_cut_[node]; }

  // Calls `visit` for the readers of a node through which the fault might matter.
  template <typename Visit>
  void for_each_reader(Node node, bool is_fault_on_constant, Visit&& visit) const {
    for (const Node reader : graph.readers[node]) {
      if (is_fault_on_constant || constants.is_live(reader)) visit(reader);
    }
  }

  const ProofGraph& graph;
  const Constants& constants;

 private:
  std::vector<bool> is_cut_;
};

}  // namespace fabfault::redundancy
