// The check that a design is the circuit which its Verilog describes. See docs/source-check.md.
#pragma once

#include <functional>

#include "sim/design/design_input.h"
#include "sim/source_check/source_check_record.h"

namespace fabfault {

// Simulates the same design without faults, under other vectors or another `init`.
using FaultFreeRun = std::function<LogicTable(const DesignTest&)>;

// Runs the source of `input`, which must have an elaboration, in Icarus Verilog. Throws a
// MismatchError that names the output and the cycle if that contradicts the fault-free `responses`.
// Warns if the check falls short.
SourceCheckRecord check_source(const DesignOptions& options, const DesignInput& input,
                               const LogicTable& responses, const FaultFreeRun& run_fault_free,
                               const Warn& warn);

}  // namespace fabfault
