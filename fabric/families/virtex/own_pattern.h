// The tile classes of the built-in Virtex parts. The CLB tile has the real wires, and muxes of the
// real sizes, but which wire goes to which input is our own choice. The ring and the RAM tiles are
// simpler than the real ones.
#pragma once

#include "fabric/combine/database.h"

namespace fabfault::virtex {

combine::Database own_pattern();

}  // namespace fabfault::virtex
