// March tests on the block RAMs of a Virtex. See docs/local.md.
#pragma once

#include <vector>

#include "sim/test.h"

namespace fabfault::block_ram {

// The TCs for the left column of blocks, and then the same for the right one.
std::vector<Test> generate(const Device& device);

}  // namespace fabfault::block_ram
