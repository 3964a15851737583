#include "sim/circuit/patch.h"

namespace fabfault::circuit {
namespace {

void replace(Patch& patch, Signal good, Signal faulty, PinRange pins) {
  if (good != faulty) patch.effects.push_back({good, faulty, pins});
}

Signal shorted(Patch& patch, bool wired_and, Signal a, Signal b) {
  if (a == b || b == kUndriven) return a;
  if (a == kUndriven) return b;
  patch.order.push_back(patch.ops.add({wired_and ? OpKind::WiredAnd : OpKind::WiredOr, {a, b}}));
  return patch.order.back();
}

}  // namespace

void make_patch(const Device& device, const Circuit& circuit, FaultSet faults, Patch& patch) {
  if (faults.size() != 1) {
    rebuild_nets(device, circuit, faults, patch);
    return;
  }
  patch.clear(circuit);
  const Routing& routing = circuit.routing;
  const Fault& fault = faults.front();

  if (fault.is_stuck_at()) {
    const Routing::WireView& wire = routing[fault.wire()];
    replace(patch, wire.value, fault.kind() == FaultKind::Sa0 ? kZero : kOne, wire.reached);
  } else if (fault.is_bridge() || fault.is_stuck_on()) {
    const auto [from, to] = ends_of(device, fault);
    const Routing::WireView& a = routing[device.wire_of(from)];
    const Routing::WireView& b = routing[device.wire_of(to)];
    if (a.net == b.net) return;
    const Signal both = shorted(patch, fault.is_wired_and(), a.value, b.value);
    replace(patch, b.value, both, b.reached);
    if (shorts_both_ways(device, fault)) replace(patch, a.value, both, a.reached);
  } else if (const SegmentId below = below_cut(device, routing, fault); below.valid()) {
    if (routing.forest().points[below.index()].above_driver) {
      rebuild_nets(device, circuit, faults, patch);
    } else {
      replace(patch, routing[device.wire_of(below)].value, kUndriven,
              routing.pins_below(below.index()));
    }
  }
}

}  // namespace fabfault::circuit
