// A taint analysis that proves that faults reach no output in the whole run, from the nodes that
// never change in it.
//
// A fault taints its node, and whatever reads a tainted node, unless an untainted operand holds
// that gate still in every cycle. Long tests leave much logic shut off like that, and faults there
// would otherwise be followed to the last cycle.
#pragma once

#include <span>
#include <vector>

#include "sim/packed/compile/reach.h"
#include "sim/packed/good/sampled_run.h"

namespace fabfault::packed {

class BlockedPaths {
 public:
  // Goes through the whole good run. Keeps references to the graph and its reach.
  BlockedPaths(const Graph& graph, const Reach& reach, SampledRun& good);

  // A fault in this lane changes this node.
  struct Seed {
    std::uint32_t node = 0;
    std::uint32_t lane = 0;
  };
  // The lanes whose seeds may taint an output.
  [[nodiscard]] Rail may_escape(std::span<const Seed> seeds) const;

 private:
  [[nodiscard]] bool is_never_chosen(const Instruction& gate, std::size_t pin) const;
  [[nodiscard]] bool holds(const Instruction& gate, std::size_t pin) const;
  void find_open_ways();
  [[nodiscard]] Rail taint_of(const Instruction& gate, std::span<const Rail> taints) const;

  const Graph& graph_;
  const Reach& reach_;
  std::vector<std::uint8_t> is_ever_one_;  // By literal; X counts.
  std::vector<bool> has_open_way_;         // By node: its taint alone is enough to reach an output.
};

}  // namespace fabfault::packed
