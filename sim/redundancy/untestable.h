// Proves that stuck-at faults of a design cannot matter. docs/designs.md says which are tried.
#pragma once

#include <span>

#include "faults/fault_list.h"
#include "faults/verdict.h"
#include "netlist/design/fanout.h"
#include "sim/design/design_test.h"

namespace fabfault {

enum class ProofEffort : std::uint8_t {
  Default,  // Constants, missing paths, and the redundancy that elaboration made.
  Full,     // Also any combinational redundancy.
};

// Gives each escape that it proves the status `untestable`. Whether it proves one depends on the
// design and its start values alone: not on the vectors, the roles of outputs or the other faults.
// It works on the threads of the calling TBB arena.
void mark_untestable(const DesignTest& test, const Fanout& fanout, const FaultList& faults,
                     ProofEffort effort, std::span<Verdict> verdicts);

}  // namespace fabfault
