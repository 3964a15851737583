// Random faults that lie where a TC is busy.
#pragma once

#include <cstddef>
#include <vector>

#include "faults/fault_list.h"
#include "sim/test.h"
#include "support/random.h"

namespace fabfault {

std::vector<WireId> touched_wires(const Device& device, const Fault& fault);

// `singles` faults of all kinds, then up to `multiples` with 2 to 5 parts on the same or
// neighbouring nets. None has a contradiction.
FaultList make_random_faults(const Device& device, const Test& test, Random& random,
                             std::size_t singles, std::size_t multiples);

}  // namespace fabfault
