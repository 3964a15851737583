// Changes to the body of one module, before Yosys reads it.
#pragma once

#include <set>
#include <string_view>

#include "fabric/design/verilog/tokens.h"

namespace fabfault::verilog {

// Takes out what only a simulator acts on, keeps each `buf` as an instance, and refuses switches.
//
// It also writes each x that is assigned as a z, which is X here too. Yosys fills the unused inputs
// of its multiplexers with x, so that only a z is then the user's own. Returns whether there is
// one.
bool rewrite_body(Tokens& tokens, Tokens::Range body, const std::set<std::string_view>& primitives);

bool is_directive_for_simulators(std::string_view word);

}  // namespace fabfault::verilog
