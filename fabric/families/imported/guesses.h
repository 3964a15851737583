// What `import` puts in a description for the user to check: how the fabric is loaded, and what its
// ports are for.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "fabric/families/imported/storage.h"

namespace fabfault::imported {

// Tells whether FABulous or OpenFPGA gives this name to a port that loads the configuration.
bool may_load_configuration(std::string_view port);

// Throws an InputError that names a protocol which is not supported.
Protocol guess_protocol(const FlatFabric& fabric);

// Fills in the rows of the protocol and the lists of ports. With `reaches_all`, the tester gets
// every port of the top module, and no pads. Each guess is added to `assumptions`.
void guess_ports(const FlatFabric& fabric, const Storage& storage, bool reaches_all,
                 Description& description, std::vector<std::string>& assumptions);

}  // namespace fabfault::imported
