// PPSFP with fan-out-free regions, as in FSIM (Lee and Ha, 1991). It follows single stuck-at faults
// through one cycle, for all the cycles of a window at once.
//
// While a fault has changed no register, this is all there is to simulate. The faults of a
// fan-out-free region share one propagation, of the inverse of its stem, and a propagation that
// narrows to one node, a dominator, joins that node's. No node of the graph may be undriven.
#pragma once

#include <memory>
#include <span>
#include <string_view>

#include "sim/packed/compile/reach.h"

namespace fabfault::packed {

// Lanes of the window, or kLanes for none. Each assumes that no earlier cycle changed a register.
struct FirstEffects {
  // The first in which an observed output is certain to be wrong.
  std::uint32_t detected = kLanes;
  // The first in which the fault may do something that must be followed cycle by cycle.
  std::uint32_t needs_lane = kLanes;
};

// One per thread.
class StemRegions {
 public:
  virtual ~StemRegions() = default;

  // The forces must be on observable nodes. With X in `good`, or with alarms, nothing is detected
  // here: a fault that may reach an output needs_lane.
  virtual void run(const Values& good, std::span<const Force> forces,
                   std::span<FirstEffects> effects) = 0;
};

// Keeps references to the graph and its reach. See for_target().
std::unique_ptr<StemRegions> make_stem_regions(const Graph& graph, const Reach& reach,
                                               bool has_alarms, std::string_view target);

}  // namespace fabfault::packed
