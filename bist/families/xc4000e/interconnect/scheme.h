// Xu's combined test of the global and local interconnect of an XC4000E. See docs/interconnect.md.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "bist/families/xc4000e/interconnect/broadcast.h"

namespace fabfault::interconnect {

// Repeats one tile plan over a region.
void lay_out(const Device& device, const TilePlan& plan, const Turn& turn,
             const GlobalBuffers& buffers, Test& test);

// One TC per plan for the upper half of the device, and then the same for the lower half.
std::vector<Test> lay_out(const Device& device, std::span<const TilePlan> plans);

inline std::vector<Test> generate(const Device& device, std::uint64_t seed) {
  return lay_out(device, plan_tiles(seed));
}

}  // namespace fabfault::interconnect
