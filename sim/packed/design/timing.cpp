#include "sim/packed/design/timing.h"

#include <algorithm>
#include <cstdint>
#include <vector>

namespace fabfault::packed::design {
namespace {

// A set of these says when a net can change.
enum Moments : std::uint8_t { WhenInputsChange = 1, AfterTheEdge = 2 };

std::vector<std::uint8_t> find_moments(const Design& design, const StrongComponents& order) {
  std::vector<std::uint8_t> moments(design.drivers.size());
  for (const std::uint32_t index : order.order) {
    const NetId net(index);
    for (const NetId pin : immediate_pins(design, net)) moments[index] |= moments[pin.index()];
    if (design[net].kind == DriverKind::Input) moments[index] = WhenInputsChange;
    if (design[net].kind != DriverKind::Register) continue;
    moments[index] = AfterTheEdge;
    // A control acts a round after its source, which must not pass for the edge itself.
    if (design.register_of(net).is_asynchronous()) moments[index] |= WhenInputsChange;
  }
  return moments;
}

// A reset synchroniser: a register whose own control, which comes from the inputs, can only make
// this one active. What is active after an edge then still is at the next sample.
bool is_synchronised(const Design& design, std::span<const std::uint8_t> moments, NetId control,
                     bool active_level) {
  for (DriverKind kind = design[control].kind;
       kind == DriverKind::Buffer || kind == DriverKind::Not; kind = design[control].kind) {
    active_level = active_level != (kind == DriverKind::Not);
    control = design.pins_of(control)[0];
  }
  if (design[control].kind != DriverKind::Register || design[control].pin_count != 2) return false;
  const bool forces_one = design.register_of(control).set != Control::Absent;
  return forces_one == active_level &&
         (moments[design.pins_of(control)[1].index()] & AfterTheEdge) == 0;
}

bool has_safe_controls(const Design& design, std::span<const std::uint8_t> moments, NetId net) {
  const std::span<const NetId> controls = immediate_pins(design, net);
  std::uint8_t changes = 0;
  for (const NetId control : controls) changes |= moments[control.index()];
  if (changes != (WhenInputsChange | AfterTheEdge)) return true;
  const Register& kind = design.register_of(net);
  const bool active_high = kind.reset == Control::ActiveHigh || kind.set == Control::ActiveHigh;
  return controls.size() == 1 && is_synchronised(design, moments, controls[0], active_high);
}

}  // namespace

StrongComponents order_nets(const Design& design) {
  return strong_components(
      design.drivers.size(), [&](std::uint32_t net) { return immediate_pins(design, NetId(net)); },
      [](NetId net) { return net.index(); });
}

bool has_sampled_timing(const Design& design, const Fanout& fanout, const StrongComponents& order) {
  if (std::find(order.on_cycle.begin(), order.on_cycle.end(), true) != order.on_cycle.end()) {
    return false;
  }
  if (design.clock.valid() && !fanout.readers_of(design.clock).empty()) return false;
  bool any_asynchronous = false;
  for (const Register& kind : design.registers) {
    if (kind.falling_edge) return false;
    any_asynchronous = any_asynchronous || kind.is_asynchronous();
  }
  if (!any_asynchronous) return true;
  const std::vector<std::uint8_t> moments = find_moments(design, order);
  for (const NetId net : design.nets()) {
    if (design[net].kind == DriverKind::Register && !has_safe_controls(design, moments, net)) {
      return false;
    }
  }
  return true;
}

bool has_registered_controls(const Design& design) {
  const std::vector<std::uint8_t> moments = find_moments(design, order_nets(design));
  for (const NetId net : design.nets()) {
    if (design[net].kind != DriverKind::Register) continue;
    for (const NetId control : immediate_pins(design, net)) {
      if ((moments[control.index()] & AfterTheEdge) != 0) return true;
    }
  }
  return false;
}

}  // namespace fabfault::packed::design
