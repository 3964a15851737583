// The schemes that are written for one family.
#pragma once

#include <vector>

#include "bist/scheme.h"

namespace fabfault {

std::vector<Scheme> family_schemes();

}  // namespace fabfault
