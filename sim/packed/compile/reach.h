// Where the effect of a fault in a graph can go.
#pragma once

#include <cstdint>
#include <vector>

#include "sim/packed/compile/graph.h"
#include "support/graph/adjacency.h"

namespace fabfault::packed {

struct Reach {
  explicit Reach(const Graph& graph);

  [[nodiscard]] bool is_observable(std::uint32_t node) const { return reaches_output[node] != 0; }

  std::vector<std::uint8_t> reaches_output;  // By node.
  // The readers of each node, once per operand. A register reads its data sink. Those that are not
  // observable are listed only in a graph for patches, since a patch may read them.
  Adjacency<std::uint32_t> readers;
};

}  // namespace fabfault::packed
