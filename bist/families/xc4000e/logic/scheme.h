// Xu's tests of the CLBs of an XC4000E, with their carry logic and RAM. See docs/logic.md.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "bist/families/xc4000e/logic/clb_plan.h"
#include "sim/test.h"

namespace fabfault::logic {

// One TC per plan for each half, with patterns that a comb of long lines broadcasts.
std::vector<Test> lay_out(const Device& device, std::span<const ClbPlan> plans);

// The printed TCs alone, and with those that close their gaps.
std::vector<Test> generate_printed(const Device& device);
std::vector<Test> generate(const Device& device);

// The interconnect test, with the logic tests in its last twelve TCs.
std::vector<Test> generate_merged(const Device& device, std::uint64_t seed);

}  // namespace fabfault::logic
