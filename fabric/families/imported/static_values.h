// Three-valued evaluation of a small part of a flat fabric.
#pragma once

#include <functional>
#include <optional>

#include "fabric/families/imported/flat_fabric.h"

namespace fabfault::imported {

// `given` has a value for each net at which the cone ends. A loop starts from X, and so does a
// latch.
Logic evaluate_cone(const FlatFabric& fabric, Net output,
                    const std::function<std::optional<Logic>(Net)>& given);

}  // namespace fabfault::imported
