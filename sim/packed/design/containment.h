// Proves that faults reach no output in the whole run, from the nodes that never change in it.
//
// A fault taints its node, and whatever reads a tainted node, unless an untainted operand holds
// that gate still in every cycle. Long tests leave much logic shut off like that, and faults there
// would otherwise be followed to the last cycle.
#pragma once

#include <span>
#include <vector>

#include "sim/packed/design/good_trace.h"
#include "sim/packed/design/reach.h"

namespace fabfault::packed::design {

class Containment {
 public:
  // Goes through the whole good run. Keeps references to the graph and its reach.
  Containment(const Graph& graph, const Reach& reach, GoodTrace& good);

  // The lanes whose node may taint an output. There are kLanes nodes at most.
  [[nodiscard]] Rail may_escape(std::span<const std::uint32_t> nodes) const;

 private:
  [[nodiscard]] Rail taint_of(const Instruction& gate, std::span<const Rail> taints) const;

  const Graph& graph_;
  const Reach& reach_;
  std::vector<std::uint8_t> is_ever_one_;  // By literal; X counts.
};

}  // namespace fabfault::packed::design
