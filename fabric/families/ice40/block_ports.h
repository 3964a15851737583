// The ports at which the tester meets a design's hard blocks.
#pragma once

#include <string_view>
#include <vector>

#include "fabric/bitstream/placed_design.h"

namespace fabfault::ice40 {

// The kind must have such a pin.
std::uint32_t pin_named(const SiteKind& kind, std::string_view name);

// `ports` has the design's pads. This adds its clock sources, the locks of its PLLs and its warm
// boot. Throws an InputError for a PLL whose reference is made by logic.
void add_block_ports(const PlacedDesign& design, std::vector<PlacedDesign::Port>& ports);

}  // namespace fabfault::ice40
