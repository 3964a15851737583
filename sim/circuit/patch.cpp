#include "sim/circuit/patch.h"

#include "faults/site_parts.h"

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

// Copies the change's operations, and returns what turns a signal of the change into the patch's.
auto add_ops(const PlacedSite& site, const SiteChange& change, Patch& patch) {
  const auto placed = [&site, own = change.ops.first(), first = patch.ops.end()](Signal signal) {
    return signal < own ? site.signals[signal] : first + signal - own;
  };
  for (Signal signal = change.ops.first(); signal < change.ops.end(); ++signal) {
    Op op = change.ops[signal];
    for (std::size_t n = 0; n < op.count; ++n)
      op.in[n] = Operand(placed(op.in[n].signal())).invert_if(op.in[n].inverted() != 0);
    patch.order.push_back(patch.ops.add(op));
    patch.has_registers = patch.has_registers || op.is_register();
  }
  return placed;
}

void change_site(const PlacedSite& site, const SiteChange& change, Patch& patch) {
  const auto placed = add_ops(site, change, patch);
  for (const SiteChange::Tap tap : change.taps)
    replace(patch, site.taps[tap.number], placed(tap.value), site.tap_pins[tap.number]);
}

void patch_several(const Device& device, const Circuit& circuit, FaultSet faults, Patch& patch) {
  rebuild_nets(device, circuit, routing_parts(faults), patch);
  for (const auto& [id, inside] : parts_by_site(faults)) {
    const PlacedSite& site = circuit.sites[id];
    if (site.of != nullptr) change_site(site, site.of->change(inside, kAllOutputs), patch);
  }
}

}  // namespace

std::vector<bool> cone_of(const OpList& ops, std::vector<Signal> signals) {
  std::vector<bool> is_in_cone(ops.size());
  while (!signals.empty()) {
    const Signal signal = signals.back();
    signals.pop_back();
    if (is_in_cone[signal]) continue;
    is_in_cone[signal] = true;
    for (const Operand operand : ops[signal].operands()) signals.push_back(operand.signal());
  }
  return is_in_cone;
}

void make_activation_patch(const Circuit& circuit, const Fault& fault, Patch& patch) {
  patch.clear(circuit);
  const PlacedSite& site = circuit.sites[fault.site()];
  if (site.of == nullptr) return;
  const SiteChange& change = site.of->activation(fault.inside());
  const auto placed = add_ops(site, change, patch);
  for (const SiteChange::Tap tap : change.taps) replace(patch, kZero, placed(tap.value), {});
}

void make_patch(const Device& device, const Circuit& circuit, FaultSet faults, Patch& patch) {
  if (faults.size() != 1) {
    patch_several(device, circuit, faults, patch);
    return;
  }
  patch.clear(circuit);
  const Routing& routing = circuit.routing;
  const Fault& fault = faults.front();

  if (fault.is_in_site()) {
    const PlacedSite& site = circuit.sites[fault.site()];
    if (site.of != nullptr)
      change_site(site, site.of->cached_change(fault.inside(), site.connected), patch);
  } else if (fault.is_stuck_at()) {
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
