// The built-in devices of every family.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "fabric/device.h"

namespace fabfault {

std::vector<std::string> device_names();

// Takes the name in any case. Throws an InputError for an unknown one.
Device make_device(std::string_view name);

}  // namespace fabfault
