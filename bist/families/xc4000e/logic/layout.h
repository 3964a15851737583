// One TC of the logic test, on the routing of any tile plan.
#pragma once

#include "bist/families/xc4000e/interconnect/broadcast.h"
#include "bist/families/xc4000e/logic/clb_plan.h"

namespace fabfault::logic {

// The tile plan's buffers must show the CLB plan's outputs.
void lay_out(const Device& device, const ClbPlan& plan, const interconnect::TilePlan& routing,
             const Turn& turn, const interconnect::GlobalBuffers& buffers, Test& test);

}  // namespace fabfault::logic
