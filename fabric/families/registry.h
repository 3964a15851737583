// The families that are built in.
#pragma once

#include <span>

#include "fabric/family.h"

namespace fabfault {

// In the order in which their parts are listed.
std::span<const Family* const> all_families();

}  // namespace fabfault
