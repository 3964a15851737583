// An XC4000E from Project Combine's database. What the built-in parts also have keeps its name, so
// that schemes and fault lists carry over.
#pragma once

#include "fabric/combine/floorplan.h"

namespace fabfault::xc4000e {

Device expand_chip(const combine::DeviceTitle& title, const combine::Chip& chip,
                   combine::Database& database);

}  // namespace fabfault::xc4000e
