// The packed engine's path for faults that are slow alone: a lane is a fault, and the cycles run
// one after another.
#pragma once

#include "sim/engine.h"
#include "sim/packed/sticky_flag.h"
#include "sim/packed/synchronous_part.h"
#include "sim/savepoints.h"

namespace fabfault::packed {

struct CrowdMember {
  FaultSet faults;
  Outcome* outcome = nullptr;
};

// It works on the threads of the calling TBB arena. The flag may be null.
void run_in_crowds(const PreparedTest& prepared, const StickyFlag* flag,
                   const SynchronousPart& part, std::span<const CrowdMember> members,
                   const Tick& tick, Savepoints& savepoints = Savepoints::none());

}  // namespace fabfault::packed
