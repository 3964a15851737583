#pragma once

#include "bist/interconnect/tile_plan.h"
#include "fabric/configuration.h"

namespace fabfault::interconnect {

// The C pins of the sequential group: D, EC and SR.
std::array<std::uint32_t, 3> sequential_pins(const TilePlan& plan);

// A parity checker in the three tables, which gives 1 for even parity, and the flip-flop twice
// over.
Settings clb_settings(const TilePlan& plan, bool set_mode);

}  // namespace fabfault::interconnect
