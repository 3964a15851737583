// Gives the ports of a flat fabric the uses that its description states.
#pragma once

#include "fabric/families/imported/storage.h"

namespace fabfault::imported {

// With `has_package`, each pad of the description becomes one two-way port, in place of its three.
// Throws an InputError with the line of a name that fits no port.
void describe_ports(FlatFabric& fabric, const Description& description, bool has_package);

}  // namespace fabfault::imported
