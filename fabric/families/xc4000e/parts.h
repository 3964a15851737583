// The eight parts of the XC4000E family. docs/xc4000e.md describes the model.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "fabric/family.h"

namespace fabfault::xc4000e {

constexpr std::string_view kFamily = "xc4000e";

const Family& family();

std::vector<std::string> part_names();
// `name` must be one of part_names().
Device make_part(std::string_view name);

// An array of `size` x `size` CLBs in its I/O ring. The size must be even.
Device make_array(std::string name, int size);

ConfigurationMemory configuration_memory(const Device& device);

}  // namespace fabfault::xc4000e
