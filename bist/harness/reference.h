// A response analyser that compares wires of the fabric with a fault-free copy of the logic that
// drives them. Sites with the same settings and inputs share one copy.
#pragma once

#include <span>

#include "bist/harness/netlist_builder.h"
#include "sim/test.h"

namespace fabfault {

// Reads each wire, and returns a net that is high while one differs from the copy. The test's
// configuration and drives must be complete. The logic must have no loop, no undriven input and no
// buffers that disagree, and the tester's clock must be its only one.
NetId compare_with_reference(const Device& device, Test& test, NetlistBuilder& logic,
                             std::span<const SegmentId> wires);

}  // namespace fabfault
