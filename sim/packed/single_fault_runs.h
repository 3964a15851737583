// Takes each fault of an assignment through the windows of the good run, alone.
#pragma once

#include <vector>

#include "sim/packed/lane_work.h"

namespace fabfault::packed {

// Returns the ascending positions of the faults that it gave up. It works on the threads of the
// calling TBB arena.
std::vector<std::uint32_t> run_singly(const Assignment& work, bool use_ppsfp, bool gives_up);

}  // namespace fabfault::packed
