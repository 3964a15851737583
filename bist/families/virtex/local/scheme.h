// Giasson's test of the local interconnect of a Virtex. See docs/local.md.
#pragma once

#include <vector>

#include "bist/scheme_options.h"
#include "sim/test.h"

namespace fabfault::local {

// The TCs for the left half of the device, and then the same for the right half.
std::vector<Test> generate(const Device& device, const SchemeOptions& options);

}  // namespace fabfault::local
