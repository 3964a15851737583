// The thesis's names for the wires of Project Combine's database.
#pragma once

#include "fabric/combine/floorplan.h"

namespace fabfault::xc4000e {

combine::WireStyle style_of(const combine::Database& database, combine::WireIndex wire);

}  // namespace fabfault::xc4000e
