// Finds a design's ports and clock among the variables of a dump.
#pragma once

#include <string>
#include <vector>

#include "netlist/design/ports.h"
#include "sim/design/design_options.h"
#include "sim/stimulus/vcd_syntax.h"

namespace fabfault {

// One bit of a variable, counted from the right.
struct VcdBit {
  const VcdVariable* variable = nullptr;  // Null for an output that is not recorded.
  std::uint64_t from_right = 0;
};

// A scope that could be the design's instance.
struct VcdInstance {
  std::string scope;
  VcdBit clock;  // It has no variable if the clocks are among the inputs.
  std::vector<VcdBit> inputs;
  std::vector<VcdBit> outputs;
};

struct VcdMatch {
  // The scopes that have the clock, every input, and the most outputs.
  std::vector<std::string> scopes;
  // The same, but of those that show the same signals, only the first.
  std::vector<VcdInstance> instances;
  std::vector<std::string> warnings;
  std::string wider_bus;  // Says which has more bits than its port in all these scopes, if any.
};

// Whether the inputs themselves give the cycles, so that no one signal is the dump's clock.
inline bool samples_every_edge(const Design& design, const DesignOptions& options) {
  return options.every_edge || !design.clock_columns().empty();
}

// Throws an InputError without a place if no scope fits.
VcdMatch find_instances(const VcdHeader& header, const Design& design, BusOrder order,
                        const DesignOptions& options);

}  // namespace fabfault
