#pragma once

#include "fabric/device_builder.h"

namespace fabfault::xc4000e {

// Adds every wire of an XC4000E array, tile by tile.
void add_wires(DeviceBuilder& builder);

}  // namespace fabfault::xc4000e
