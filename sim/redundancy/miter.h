// Test generation by SAT for one stuck-at fault, with Larrabee's clauses for an active path.
#pragma once

#include "sim/redundancy/regions.h"

namespace fabfault::redundancy {

// True if it is proved, within that many conflicts, that the fault makes no cut node clash. Each
// call has a solver of its own, so that the answer depends on nothing but its arguments.
bool sat_proves_harmless(const Regions& regions, const Force& fault, int most_conflicts);

}  // namespace fabfault::redundancy
