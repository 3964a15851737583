// Why faults of a design escape, whatever engine ran them. docs/designs.md defines the reasons.
#pragma once

#include <span>

#include "faults/fault_list.h"
#include "faults/verdict.h"
#include "sim/packed/design/prepared_design.h"

namespace fabfault {

// Whether the fault's bridges lead back to themselves through gates.
bool closes_loop(const Design& design, const Fanout& fanout, FaultSet parts);

// The verdicts have their status already.
void add_reasons(packed::design::PreparedDesign& prepared, const FaultList& faults,
                 std::span<Verdict> verdicts);

}  // namespace fabfault
