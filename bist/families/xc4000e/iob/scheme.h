// A test of all the IOBs of an XC4000E at once, through their own pads. See docs/logic.md.
#pragma once

#include <vector>

#include "sim/test.h"

namespace fabfault::iob_test {

// The harness lies in the interior, and reaches each IOB through the routing.
std::vector<Test> generate(const Device& device);

// The same TCs with the harness on the tracks beside each IOB, as release 0.1 made them. They serve
// only to diagnose the read-backs that were stored then.
std::vector<Test> generate_with_inner_taps(const Device& device);

}  // namespace fabfault::iob_test
