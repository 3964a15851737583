// Changes to the body of one module, before Yosys reads it.
#pragma once

#include <set>
#include <string>
#include <string_view>

#include "netlist/formats/verilog/tokens.h"

namespace fabfault::verilog {

// The name of each module that stands for a gate primitive is this, its keyword, '_' and its number
// of inputs. Its ports are Y, and A1, A2 and so on.
constexpr std::string_view kGateModule = "fabfault_gate_";

// Takes out what only a simulator acts on, and refuses switches. Each gate becomes an instance of a
// module without a body, since Yosys would split it, merge it or lose its line. The declarations of
// those modules are added to `gate_modules`, which is null for a cell, whose gates have no faults.
//
// It also writes each x that is assigned as a z, which is X here too. Yosys fills the unused inputs
// of its multiplexers with x, so that only a z is then the user's own. Returns whether there is
// one.
bool rewrite_body(Tokens& tokens, Tokens::Range body, const std::set<std::string_view>& primitives,
                  std::set<std::string>* gate_modules);

bool is_directive_for_simulators(std::string_view word);

}  // namespace fabfault::verilog
