// A fault as a change to a circuit: some new operations, and the pins that read them instead.
#pragma once

#include <algorithm>
#include <vector>

#include "faults/fault.h"
#include "sim/lower/circuit.h"

namespace fabfault::netlist {

struct Patch {
  // Some wires of one net, or an output of a site, carry `faulty` in place of `good`. There may be
  // no pin on them.
  struct Effect {
    Signal good = kUndriven;
    Signal faulty = kUndriven;
    PinRange pins;
  };

  OpList ops;                 // They define the signals that follow the circuit's.
  std::vector<Signal> order;  // Those signals, each after its operands unless `cyclic`.
  bool cyclic = false;
  bool has_registers = false;   // Then only a simulation can tell its values.
  Signal present = kOne;        // High from the onset of the faults.
  std::vector<Effect> effects;  // No pin is in two of them.

  template <typename Predicate>
  [[nodiscard]] bool changes_a_pin(const Circuit& circuit, Predicate&& counts) const {
    return std::any_of(effects.begin(), effects.end(), [&](const Effect& effect) {
      const std::span<const Signal> pins = circuit.routing.pins(effect.pins);
      return std::any_of(pins.begin(), pins.end(), counts);
    });
  }

  void clear(const Circuit& circuit) {
    ops.restart(circuit.ops.end());
    order.clear();
    cyclic = false;
    has_registers = false;
    present = kOne;
    effects.clear();
  }
};

// Overwrites `patch`, whose memory is reused from fault to fault.
void make_patch(const Device& device, const Circuit& circuit, FaultSet faults, Patch& patch);

// A patch without pins or registers, whose effect shows when a fault changes its part of a site.
void make_activation_patch(const Circuit& circuit, const Fault& fault, std::uint32_t onset,
                           Patch& patch);

// A patch for routing faults, by rebuilding each net that they touch. make_patch() leaves multiple
// faults and cut buses to this, and looks the rest up.
void rebuild_nets(const Device& device, const Circuit& circuit, FaultSet faults, Patch& patch);

// By signal: whether one of these depends on it, through registers too.
std::vector<bool> cone_of(const OpList& ops, std::vector<Signal> signals);

// The segments at which a routing fault sits; twice the same for a stuck wire.
inline std::pair<SegmentId, SegmentId> ends_of(const Device& device, const Fault& fault) {
  if (fault.is_on_switch()) return {device[fault.switch_id()].from, device[fault.switch_id()].to};
  if (fault.is_bridge()) return {fault.segment(), fault.other_segment()};
  if (fault.is_stuck_at())
    return {device[fault.wire()].first_segment, device[fault.wire()].first_segment};
  return {device[fault.segment()].previous, fault.segment()};
}

// Whether the faults touch a site in use, or a wire of a net that is driven or read. If not, the TC
// shows nothing of them.
inline bool touches_used_part(const Device& device, const Circuit& circuit, FaultSet faults) {
  for (const Fault& fault : without_onset(faults)) {
    if (fault.is_in_site()) {
      if (circuit.sites[fault.site()].of != nullptr) return true;
      continue;
    }
    const auto [a, b] = ends_of(device, fault);
    if (circuit.routing.in_use(device.wire_of(a)) || circuit.routing.in_use(device.wire_of(b)))
      return true;
  }
  return false;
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
