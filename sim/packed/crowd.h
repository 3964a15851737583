// The packed engine's path for faults that are slow alone: a lane is a fault, and the cycles run
// one after another.
#pragma once

#include "sim/engine.h"
#include "sim/packed/prepared_test.h"

namespace fabfault::packed {

struct CrowdMember {
  FaultSet faults;
  Outcome* outcome = nullptr;
};

// It works on the threads of the calling TBB arena.
void run_in_crowds(const PreparedTest& prepared, std::vector<CrowdMember> members,
                   const Tick& tick);

}  // namespace fabfault::packed
