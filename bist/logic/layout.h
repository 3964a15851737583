// One TC of the logic test, on the routing of any tile plan.
#pragma once

#include "bist/interconnect/broadcast.h"
#include "bist/logic/clb_plan.h"

namespace fabfault::logic {

// The tile plan's buffers must show the CLB plan's outputs. A checkered plan needs single lines 1
// to 4 to run straight, and VS1 to VS3, HS3 and HS4 to be free.
void lay_out(const Device& device, const ClbPlan& plan, const interconnect::TilePlan& routing,
             const Turn& turn, const interconnect::GlobalBuffers& buffers, Test& test);

}  // namespace fabfault::logic
