// The parallel-fault kernel. It takes the faults through the good run window by window, and groups
// those that are left again and again, so that its words stay full and their cones small.
#pragma once

#include <span>

#include "sim/packed/lane_work.h"

namespace fabfault::packed {

// The kernel must be exact for every fault, and the form must suit it. With `use_ppsfp`, a line
// fault takes a lane only while it has changed a register or is about to. Returns how many faults
// PPSFP so finished alone. It works on the threads of the calling TBB arena.
std::size_t run_parallel_fault(const Assignment& work, std::span<const LaneFault> faults,
                               GraphForm form, bool use_ppsfp);

}  // namespace fabfault::packed
