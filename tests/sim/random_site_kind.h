// Random kinds of site, as data.
#pragma once

#include "fabric/sites/description.h"
#include "support/random.h"

namespace fabfault {

// It has every type of cell, and loops through its state. With `is_plain` it has one clock, which
// is the pin CLK, and nothing asynchronous or unknown. A `large` one has a block memory.
site::Description random_site_kind(bool is_plain, bool is_large, Random& random);

}  // namespace fabfault
