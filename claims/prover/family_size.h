// How many sets a proof covers.
#pragma once

#include <optional>
#include <string>

#include "faults/fault.h"

namespace fabfault::prover {

// In decimal: the sets of 1 to `multiplicity` faults of a design that can be present together.
// Empty if counting them would take too long.
std::optional<std::string> count_sets(FaultSet candidates, std::size_t multiplicity);

}  // namespace fabfault::prover
