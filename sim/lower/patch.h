// The patches of a fabric's faults. LoweredFabric::make_patch() is the way in for an engine.
#pragma once

#include <utility>
#include "faults/fault.h"
#include "sim/lower/lowered_fabric.h"

namespace fabfault::netlist {

// A patch without pins or registers, whose effect shows when a fault changes its part of a site.
void make_activation_patch(const LoweredFabric& circuit, const Fault& fault, std::uint32_t onset,
                           Patch& patch);

// A patch for routing faults, by rebuilding each net that they touch. make_patch() leaves multiple
// faults and cut buses to this, and looks the rest up.
void rebuild_nets(const LoweredFabric& circuit, FaultSet faults, Patch& patch);

// The segments at which a routing fault sits; twice the same for a stuck wire.
inline std::pair<SegmentId, SegmentId> ends_of(const Device& device, const Fault& fault) {
  if (fault.is_on_switch()) return {device[fault.switch_id()].from, device[fault.switch_id()].to};
  if (fault.is_bridge()) return {fault.segment(), fault.other_segment()};
  if (fault.is_stuck_at())
    return {device[fault.wire()].first_segment, device[fault.wire()].first_segment};
  return {device[fault.segment()].previous, fault.segment()};
}

// The downstream end of the link that an open or a stuck-off switch cuts, if it cuts one.
inline SegmentId below_cut(const Device& device, const Routing& routing, const Fault& fault) {
  if (fault.kind() == FaultKind::StuckOff) return routing.below_switch(device[fault.switch_id()]);
  if (fault.kind() != FaultKind::Open) return {};
  return routing.below_link(device[fault.segment()].previous, fault.segment());
}

// Whether a bridge or a stuck-on switch changes its first end as well as its second.
inline bool shorts_both_ways(const Device& device, const Fault& fault) {
  return fault.is_bridge() || device[fault.switch_id()].two_way();
}

}  // namespace fabfault::netlist
