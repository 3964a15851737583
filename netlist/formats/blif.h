// Netlists as flat BLIF: one model of .names and edge-triggered .latch statements.
#pragma once

#include <string>
#include <string_view>

#include "netlist/design/harness_netlist.h"
#include "support/text_file.h"

namespace fabfault {

// A latch that names no clock takes the input `default_clock`, which is added if it is not
// declared. Throws an InputError with file and line for all that a Netlist cannot hold.
Netlist read_blif(const TextFile& file, std::string_view default_clock);

// Net names must differ from each other, and pass is_blif_name().
std::string write_blif(const Netlist& netlist);
bool is_blif_name(std::string_view name);

}  // namespace fabfault
