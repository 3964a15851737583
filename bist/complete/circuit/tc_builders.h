// The two sorts of TC. Each is empty if it cannot be laid out with these draws.
#pragma once

#include <optional>

#include "bist/complete/routing/targets.h"
#include "sim/test.h"

namespace fabfault::complete {

struct TcRequest {
  const RoutingGraph& graph;
  const ModeLibrary& library;
  const Targets& targets;
  Logic undriven = Logic::Zero;
  SimulationCost cost_limit = SimulationCost::Highest;
  // For the controller.
  SiteId site;
  std::uint64_t seed = 0;
};

// For routing and sites together, in at most 512 cycles.
std::optional<Test> make_fabric_tc(const TcRequest& request, Random& random);

// For the cells of large memories. That takes too many cycles for the checkers to store, so each
// memory is compared with its neighbour, which a second generator gives the same inputs.
std::optional<Test> make_memory_tc(const TcRequest& request, const MemoryRole& role,
                                   Random& random);

}  // namespace fabfault::complete
