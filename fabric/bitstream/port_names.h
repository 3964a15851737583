// Which lines of a pin file name the ports of a placed design.
#pragma once

#include <functional>

#include "fabric/bitstream/placed_design.h"

namespace fabfault {

// Gives one line for each port, in the file's order. A board's file may give a pin several names.
// The one that the bitstream has a symbol for then counts, or else the one that `is_wanted`, or
// else the first, with a warning. Throws an InputError if a port has no name, or if its name has
// two pins.
std::vector<NamedPin> choose_port_names(const PlacedDesign& design, const std::string& package,
                                        const TextFile& file,
                                        const std::function<bool(const std::string&)>& is_wanted,
                                        const std::function<void(const std::string&)>& warn);

}  // namespace fabfault
