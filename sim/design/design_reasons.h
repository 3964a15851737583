// Why faults of a design escape, whatever engine ran them. docs/designs.md defines the reasons.
#pragma once

#include <span>

#include "faults/fault_list.h"
#include "faults/verdict.h"
#include "sim/packed/prepared.h"

namespace fabfault {

// The verdicts have their status already.
void add_reasons(std::span<packed::PreparedTest* const> tests, const FaultList& faults,
                 std::span<Verdict> verdicts);

}  // namespace fabfault
