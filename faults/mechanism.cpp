#include "faults/mechanism.h"

#include <algorithm>

namespace fabfault {
namespace {

using Type = Mechanism::Type;

// Nothing happens to a wire that leads nowhere.
Mechanism hurting(const PlacedDesign& design, Type type, WireId victim, WireId aggressor = {}) {
  if (!design.is_read(victim)) return {Type::None, victim};
  return {design.is_clock(victim) ? Type::Clock : type, victim, aggressor};
}

bool is_foreign(const PlacedDesign& design, WireId from, WireId to) {
  return design.is_driven(from) && design.source_of(from) != design.source_of(to);
}

Mechanism joining(const PlacedDesign& design, WireId from, WireId to) {
  if (!is_foreign(design, from, to)) return {Type::None, to};
  return hurting(design, design.is_driven(to) ? Type::Short : Type::Stray, to, from);
}

Mechanism cutting(const PlacedDesign& design, WireId wire) {
  return hurting(design, design.is_driven(wire) ? Type::Open : Type::None, wire);
}

}  // namespace

Mechanism mechanism_of_routing_defect(const PlacedDesign& design, const Fault& fault) {
  const Device& device = design.device();
  return fault.visit_routing<Mechanism>(
      [&](StuckWire stuck) { return hurting(design, Type::Stuck, stuck.wire); },
      [&](OpenWire open) { return cutting(design, device.wire_of(open.segment)); },
      [&](WireBridge bridge) {
        const WireId first = device.wire_of(bridge.first);
        const WireId second = device.wire_of(bridge.second);
        const Mechanism one_way = joining(design, second, first);
        return one_way.type != Type::None ? one_way : joining(design, first, second);
      },
      [&](StuckOffSwitch off) {
        const WireId to = device.wire_of(device[off.id].to);
        return design.configuration().switches.contains(off.id) ? cutting(design, to)
                                                                : Mechanism{Type::None, to};
      },
      [&](StuckOnSwitch on) {
        return joining(design, device.wire_of(device[on.id].from),
                       device.wire_of(device[on.id].to));
      });
}

Mechanism mechanism_of_routing_flip(const PlacedDesign& design, BitId bit) {
  const Device& device = design.device();
  const BitLayout& layout = *bit_layout_of(device);
  const BitLayout::Mux& mux = layout.muxes[layout.mux_of_bit[bit.index()].index()];
  if (mux.inputs.size() == 0) return {};
  const std::uint32_t code = design.bitstream().code_of(mux);
  const SwitchId before = layout.input_at(mux, code);
  const SwitchId after =
      layout.input_at(mux, code ^ 1U << (std::ranges::find(mux.bits, bit) - mux.bits.begin()));
  const WireId to = device.wire_of(device[mux.inputs.front()].to);
  if (before == after) return {Type::None, to};
  const WireId from = after.valid() ? device.wire_of(device[after].from) : WireId();
  if (!before.valid()) return joining(design, from, to);
  if (from.valid() && is_foreign(design, from, to))
    return hurting(design, Type::Misroute, to, from);
  // Another wire of the same net does as well, unless it is fed through this one.
  for (WireId wire = from; wire.valid() && wire != to; wire = design.feeder_of(wire)) {
    if (wire == design.source_of(to)) return {Type::None, to};
  }
  return cutting(design, to);
}

}  // namespace fabfault
