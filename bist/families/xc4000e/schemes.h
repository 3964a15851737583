#pragma once

#include <vector>

#include "bist/scheme.h"

namespace fabfault::xc4000e {

// The first is the family's default, which never changes.
std::vector<Scheme> schemes();

}  // namespace fabfault::xc4000e
