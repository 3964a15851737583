// Finds the pins and the settings with which a block memory is written and read, from the netlist
// of its site kind.
#pragma once

#include <vector>

#include "fabric/self_test_hints.h"

namespace fabfault::complete {

// Returns a role for each read port that shows whole words, in the settings nearest to the defaults
// that have one. A memory whose cells start as X has none. Nor has one with a register at a port
// that starts as X, unless the TCs have a warm-up.
std::vector<self_test::MemoryRole> derive_memory_roles(const Device& device, SiteId sample,
                                                       bool has_warm_up);

}  // namespace fabfault::complete
