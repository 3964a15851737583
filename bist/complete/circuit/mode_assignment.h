// Gives each site that the controller leaves a mode: as a checker, or as a subject of the test.
#pragma once

#include <vector>

#include "bist/complete/routing/partial_configuration.h"
#include "bist/complete/routing/targets.h"

namespace fabfault::complete {

// A wire that the outputs of several buffers share.
struct SharedBus {
  WireId wire;
  std::vector<SiteId> drivers;  // Those with something left to test, the most first.
};

struct ModeAssignment {
  std::vector<SiteId> checkers;
  // Those that are worth a checker's pin, by site, the best first.
  std::vector<std::vector<WireId>> outputs;
  std::vector<SharedBus> buses;
};

// Adds a source to the canvas for every output that could be used, except on `buses`, which are
// only reserved. Outputs with more than the `heaviest` burden are not used.
ModeAssignment assign_modes(PartialConfiguration& partial, const ModeLibrary& library,
                            const Targets& targets, Random& random, SimulationCost cost_limit);

}  // namespace fabfault::complete
