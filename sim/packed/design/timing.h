// Which designs can be simulated on their sampled values alone.
#pragma once

#include <span>

#include "netlist/design/fanout.h"
#include "support/strong_components.h"

namespace fabfault::packed::design {

// What a net's value depends on between two clock edges: a gate's pins, or a register's controls.
inline std::span<const NetId> immediate_pins(const Design& design, NetId net) {
  return design.pins_of(net).subspan(design[net].kind == DriverKind::Register ? 1 : 0);
}

// The nets, each after its immediate_pins() unless it is on a loop.
StrongComponents order_nets(const Design& design);

// There is no loop, no falling edge and no gate on the clock, and no asynchronous control can be
// active between two samples without being so in one of them. Stuck-at faults keep it that way.
bool has_sampled_timing(const Design& design, const Fanout& fanout, const StrongComponents& order);

// Some register's control depends on a register, so that a flip could hide a pulse on it.
bool has_registered_controls(const Design& design);

}  // namespace fabfault::packed::design
