// User-defined primitives, which neither front end of Yosys reads, as modules that both do.
#pragma once

#include <string>

#include "netlist/formats/verilog/tokens.h"

namespace fabfault::verilog {

// The netlist reader knows these two modules. The first is (Y, A), and the second
// (Q, D, C, R, S, START), on the rising edge and with an asynchronous reset and set that are active
// high.
constexpr std::string_view kBufferModule = "fabfault_buffer";
constexpr std::string_view kFlipFlopModule = "fabfault_flip_flop";

// A module on one line, with the same ports and the same behaviour for inputs of 0 and 1.
// `primitive` runs from that keyword to `endprimitive`. Refuses a table that takes data on several
// edges.
std::string module_for_primitive(const Tokens& tokens, Tokens::Range primitive);

}  // namespace fabfault::verilog
