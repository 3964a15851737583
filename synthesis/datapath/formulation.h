// The ILP of sections 3.2 and 3.3 of the chapter, for the steps up to some limit.
#pragma once

#include "synthesis/datapath/methods.h"
#include "synthesis/integer_program.h"

namespace fabfault::datapath {

// The variables that come alive up to `last_step`, and the operations up to it. Those up to
// `fixed_to` keep what an earlier plan gave them.
struct Region {
  int fixed_to = 0;
  int last_step = 0;
};

// Updates the part of `plan` that is in the region, within its number of registers. The tests of
// the modules mean something only once the region reaches past the last step.
IntegerProgram::Result solve_region(const FlowGraph& graph, const Request& request, Region region,
                                    Plan& plan);

}  // namespace fabfault::datapath
