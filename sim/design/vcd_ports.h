// Finds a design's ports and clock among the variables of a dump.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "fabric/design/ports.h"
#include "sim/design/design_options.h"
#include "sim/design/vcd_syntax.h"

namespace fabfault {

// One bit of a variable, counted from the right.
struct VcdBit {
  const VcdVariable* variable = nullptr;  // Null for an output that is not recorded.
  std::uint64_t from_right = 0;
};

// A scope that could be the design's instance.
struct VcdInstance {
  std::string scope;
  VcdBit clock;
  std::vector<VcdBit> inputs;
  std::vector<VcdBit> outputs;
};

// The scopes that have the clock, every input, and the most outputs. Of those that show the same
// signals, only the first is given. Throws an InputError without a place if there is none.
std::vector<VcdInstance> find_instances(std::span<const VcdVariable> variables,
                                        const Design& design, BusOrder order,
                                        const DesignOptions& options);

}  // namespace fabfault
