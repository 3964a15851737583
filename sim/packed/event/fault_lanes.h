// The event-driven kernel with a fault in each lane. Batches of faults run the whole netlist, cycle
// by cycle and round by round, beside a lane that is free of faults.
#pragma once

#include <vector>

#include "sim/packed/lane_work.h"

namespace fabfault::packed {

// It works on the threads of the calling TBB arena.
void run_event_batches(const Assignment& work, std::vector<LaneFault> faults);

}  // namespace fabfault::packed
