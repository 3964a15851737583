// Makes the Device of a fabric whose storage has been found.
#pragma once

#include <memory>

#include "fabric/families/imported/fabric.h"

namespace fabfault::imported {

// Fills in the rest of `fabric`, and attaches it to the device. ports.h explains `has_package`.
// Throws an InputError.
Device assemble_device(const std::shared_ptr<ImportedFabric>& fabric, bool has_package);

}  // namespace fabfault::imported
