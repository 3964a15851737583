// Structural equivalence of a design's stuck-at faults. docs/designs.md gives the rule.
#pragma once

#include <cstdint>
#include <vector>

#include "fabric/design/fanout.h"
#include "faults/fault_list.h"

namespace fabfault {

// For each fault, the position of the first in the list that is equivalent to it: its own if no
// earlier one is. Only single stuck-at faults have equivalents.
std::vector<std::uint32_t> first_equivalents(const Design& design, const Fanout& fanout,
                                             const FaultList& faults);

}  // namespace fabfault
