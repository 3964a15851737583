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

// The one of these gates that drives nothing. Its output is the wire that stands for a z.
constexpr std::string_view kReleasingGate = "release";
constexpr std::string_view kReleasedWire = "fabfault_z";
// A `tri0` or a `tri1` becomes a wire with that digit in this attribute.
constexpr const char* kPullAttribute = "fabfault_pull";

struct BodyTraits {
  bool is_cell = false;      // Its gates have no faults, so Yosys may have them.
  bool takes_buses = false;  // Otherwise a z is left as it is, and a pull is refused.
};

struct BodyFindings {
  bool assigns_unknown = false;
  bool has_buses = false;
};

// Takes out what only a simulator acts on, and refuses switches. Each gate becomes an instance of a
// module without a body, since Yosys would split it, merge it or lose its line. The declarations of
// those modules are added to `gate_modules`.
//
// Yosys fills the unused inputs of its multiplexers with x. So each x that is assigned is written
// as a z, and each z that a driver may give as the wire above.
BodyFindings rewrite_body(Tokens& tokens, Tokens::Range body,
                          const std::set<std::string_view>& primitives, BodyTraits traits,
                          std::set<std::string>& gate_modules);

bool is_directive_for_simulators(std::string_view word);

}  // namespace fabfault::verilog
