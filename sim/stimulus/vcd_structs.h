// Puts together the ports that a dump has taken apart into the members of a struct.
#pragma once

#include <string>
#include <vector>

#include "netlist/design/ports.h"
#include "sim/stimulus/vcd_syntax.h"

namespace fabfault {

struct VcdStruct {
  std::string scope;  // The one that it is a signal of.
  std::string name;
  std::vector<const VcdVariable*> members;  // Leftmost first, with inner structs taken apart.
  std::uint64_t width = 0;
  std::string obstacle;  // A message, if the dump does not show the order of the members.
};

// Whatever has the name of a port and holds further variables. Simulators do not agree on how to
// mark a struct, so only its width can tell it from an instance of that name.
std::vector<VcdStruct> find_structs(const VcdHeader& header, const PortSpelling& ports);

}  // namespace fabfault
