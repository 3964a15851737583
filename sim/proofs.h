// Proofs that no configuration and no stimulus can expose a fault.
#pragma once

#include <span>
#include <vector>

#include "faults/fault_list.h"
#include "faults/verdict.h"

namespace fabfault {

// Those of the faults with which a site of this kind drives the same values and reaches the
// same next state as without, whatever its settings, inputs and state. Both lists ascend.
std::vector<SiteFault> redundant_faults(const SiteKind& kind, std::span<const SiteFault> all);

// Gives each such single fault the status `untestable`. Throws an InternalError if one was
// detected.
void mark_untestable(const Device& device, const FaultList& faults, std::span<Verdict> verdicts);

}  // namespace fabfault
