// A picture of one TC: the tiles, the wires and switches in use, and the sites under test.
#pragma once

#include <string>

#include "sim/test.h"

namespace fabfault {

// A whole SVG file.
std::string draw_test(const Device& device, const Test& test);

}  // namespace fabfault
