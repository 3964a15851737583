// The test of the global interconnect in section 4.1 of Xu's thesis. See docs/interconnect.md.
#pragma once

#include <vector>

#include "sim/test.h"

namespace fabfault::global {

// Each bundle of wires has a parity checker, and the two wire groups get different patterns.
std::vector<Test> generate_with_parity(const Device& device);
// Wires are compared in pairs, so both groups get the same patterns.
std::vector<Test> generate_with_comparison(const Device& device);

}  // namespace fabfault::global
