// The 17 TCs that Appendix 3 of Xu's thesis prints. See docs/interconnect.md.
#pragma once

#include <string>
#include <vector>

#include "sim/test.h"

namespace fabfault::published {

std::vector<Test> generate(const Device& device);

// All that had to be corrected or added, a line each. No printed selection is dropped.
std::vector<std::string> repairs();

}  // namespace fabfault::published
