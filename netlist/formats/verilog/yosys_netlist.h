// From the modules that Yosys's write_json prints to one flat module of gates.
#pragma once

#include <span>
#include <string>
#include <string_view>

#include "netlist/formats/verilog/flat_module.h"
#include "netlist/formats/verilog/source.h"

namespace fabfault::verilog {

// Fills in the ports and the parameters of `elaboration`, and gives its front end Yosys's version.
// Throws an InputError with the user's file and line.
FlatModule read_yosys_netlist(std::string_view json, const Source& source, Elaboration& elaboration,
                              std::span<const std::string> probes = {});

// How a parameter with these bits is shown. They are 0, 1 and x, from the left.
std::string parameter_text(std::string_view bits);

}  // namespace fabfault::verilog
