#pragma once

#include "fabric/device_builder.h"

namespace fabfault::xc4000e {

// Adds every switch and site of an XC4000E array whose wires are there, tile by tile.
void add_switches_and_sites(DeviceBuilder& builder);

}  // namespace fabfault::xc4000e
