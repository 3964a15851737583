// Builds the two kinds of TC. Each builder returns nothing if these random draws lead to no layout.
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
  // The controller is placed around this site, and routed with this seed.
  SiteId site;
  std::uint64_t seed = 0;
};

// Tests routing and sites together, in at most 512 cycles.
std::optional<Test> make_fabric_tc(const TcRequest& request, Random& random);

// Tests the cells of all block memories of the role's kind.
std::optional<Test> make_memory_tc(const TcRequest& request, const MemoryRole& role,
                                   Random& random);

}  // namespace fabfault::complete
