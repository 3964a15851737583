// Gives a mode to each site that the controller leaves: a logic site becomes a checker or a site
// under test, and any other becomes a site under test.
//
// The choice is greedy. A mode's gain is a weighted count of the targets that it would reach: the
// faults in the site that its outputs detect, and the untested switches and wires at its pins.
#pragma once

#include <vector>

#include "bist/complete/routing/partial_configuration.h"
#include "bist/complete/routing/targets.h"

namespace fabfault::complete {

// A wire that the outputs of several buffers share.
struct SharedBus {
  WireId wire;
  std::vector<SiteId> drivers;  // Only those with targets are listed, the most first.
};

struct ModeAssignment {
  std::vector<SiteId> checkers;
  // For each site under test, the outputs that are worth observing. The highest gain comes first.
  std::vector<std::vector<WireId>> outputs;
  std::vector<SharedBus> buses;
};

// Adds a source to the configuration for each output that could be used, but only reserves the
// wires of `buses`. An output that is slower to simulate than `cost_limit` is not used.
ModeAssignment assign_modes(PartialConfiguration& partial, const ModeLibrary& library,
                            const Targets& targets, Random& random, SimulationCost cost_limit);

}  // namespace fabfault::complete
