// A test of all the IOBs of an XC4000E at once, through their own pads. See docs/logic.md.
#pragma once

#include <vector>

#include "sim/test.h"

namespace fabfault::iob_test {

std::vector<Test> generate(const Device& device);

}  // namespace fabfault::iob_test
