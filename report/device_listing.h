// What `fabfault devices` prints.
#pragma once

#include <string>

#include "fabric/device.h"

namespace fabfault {

// Every built-in part with its sizes.
std::string list_devices();
// One part's sizes, schemes, and faults by kind and class.
std::string describe_device(const Device& device);
// A tile's wires, FASM features and fault names, each under a `#` heading.
std::string describe_tile(const Device& device, TileId tile);

}  // namespace fabfault
