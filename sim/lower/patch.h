// The patches of a fabric's faults. LoweredFabric::make_patch() is the way in for an engine.
#pragma once

#include "faults/fault.h"
#include "sim/lower/lowered_fabric.h"

namespace fabfault::netlist {

// A patch without pins or registers, whose effect shows when a fault changes its part of a site.
void make_activation_patch(const LoweredFabric& circuit, SiteDefect defect, Onset onset,
                           Patch& patch);

// A patch for routing faults, by rebuilding each net that they touch. make_patch() leaves multiple
// faults and cut buses to this, and looks the rest up.
void rebuild_nets(const LoweredFabric& circuit, FaultSet faults, Patch& patch);

// The downstream end of the link that a fault cuts. It is not valid if the link is not in use.
inline SegmentId below_cut(const LoweredFabric& circuit, OpenWire open) {
  return circuit.routing.below_link(circuit.device[open.segment].previous, open.segment);
}
inline SegmentId below_cut(const LoweredFabric& circuit, StuckOffSwitch off) {
  return circuit.routing.below_switch(circuit.device[off.id]);
}

}  // namespace fabfault::netlist
