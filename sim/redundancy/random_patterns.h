// Parallel-pattern simulation of single faults, which spares SAT most of those that do matter.
#pragma once

#include <span>
#include <vector>

#include "sim/redundancy/regions.h"

namespace fabfault::redundancy {

// The positions of the faults for which no pattern made a cut node clash. SAT could prove none of
// the others, so the patterns decide only how long the proofs take.
std::vector<std::uint32_t> survivors_of_random_patterns(const Regions& regions,
                                                        std::span<const Force> faults);

}  // namespace fabfault::redundancy
