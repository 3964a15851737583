// Where the effect of a fault in a graph can go.
#pragma once

#include <cstdint>
#include <vector>

#include "sim/packed/compile/graph.h"
#include "support/graph/adjacency.h"

namespace fabfault::packed {

struct Reach {
  static constexpr std::uint32_t kUnobservable = UINT32_MAX;

  explicit Reach(const Graph& graph);

  [[nodiscard]] bool is_observable(std::uint32_t node) const { return rank[node] != kUnobservable; }

  // Each node's place in a search back from the outputs. Faults of similar rank disturb the same
  // logic, so they share a word well.
  std::vector<std::uint32_t> rank;
  // The readers of each node, once per operand. A register reads its data sink. Those that are not
  // observable are listed only in a graph for patches, since a patch may read them.
  Adjacency<std::uint32_t> readers;
};

}  // namespace fabfault::packed
