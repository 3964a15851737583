// Makes a cover exact for X when it is evaluated as a sum of products.
#pragma once

#include <optional>

#include "netlist/design/design.h"

namespace fabfault {

// The same function with all its prime implicants as cubes. A sum of those is X only if the values
// that its unknown pins could take give different outputs. Empty if they are too many to find.
std::optional<Cover> prime_cover(const Cover& cover);

}  // namespace fabfault
