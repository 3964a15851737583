#include "sim/lower/patch.h"

#include <algorithm>
#include <array>
#include <map>
#include <optional>
#include <set>
#include <utility>

#include "faults/routing_faults.h"
#include "faults/site_parts.h"
#include "faults/stages.h"
#include "support/error.h"

namespace fabfault::netlist {
namespace {

void replace(Patch& patch, Signal good, Signal faulty, PinRange pins) {
  if (good != faulty) patch.effects.push_back({good, faulty, pins});
}

Signal add_op(Patch& patch, const Op& op) {
  return patch.order.emplace_back(patch.ops.add(op));
}

Signal shorted(Patch& patch, bool wired_and, Signal a, Signal b) {
  if (a == b || b == kUndriven) return a;
  if (a == kUndriven) return b;
  return add_op(patch, {wired_and ? OpKind::WiredAnd : OpKind::WiredOr, {a, b}});
}

// It is high from that cycle on. It compares with the count of the cycles, from the lowest bit up.
Signal add_cycle_reached(const LoweredFabric& circuit, std::uint32_t cycle, Patch& patch) {
  if (circuit.cycle_bits < 32 && cycle >> circuit.cycle_bits != 0)
    throw InternalError("a fault starts or ends in a cycle that its test cannot count to");
  Signal reached = kOne;
  for (Signal bit = 0; bit < circuit.cycle_bits; ++bit) {
    const Signal source = circuit.source_count - circuit.cycle_bits + bit;
    reached =
        add_op(patch, {(cycle >> bit & 1) != 0 ? OpKind::And : OpKind::Or, {source, reached}});
  }
  return reached;
}

// Returns the signal that is high while the fault acts.
Signal add_onset(const LoweredFabric& circuit, Onset onset, Patch& patch) {
  patch.onset = onset.cycle;
  if (onset.cycle > 1) patch.present = add_cycle_reached(circuit, onset.cycle, patch);
  if (onset.repair == Onset::kNever) return patch.present;
  const Operand is_repaired = add_cycle_reached(circuit, onset.repair, patch);
  return add_op(patch, {OpKind::And, {patch.present, !is_repaired}});
}

// Two buffers on a bus choose between values that may be undriven.
void act_only_while(Signal acts, Patch& patch, Patch::Effect& effect) {
  const Signal sound = add_op(patch, {OpKind::Offer, {!Operand(acts), effect.good}});
  const Signal faulty = add_op(patch, {OpKind::Offer, {acts, effect.faulty}});
  effect.faulty = add_op(patch, {OpKind::Merge, {sound, faulty}});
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
    add_op(patch, op);
    patch.has_registers = patch.has_registers || op.is_register();
  }
  for (const Memory& memory : change.memories) patch.memories.push_back(memory.moved(placed));
  return placed;
}

void change_site(const PlacedSite& site, const SiteChange& change, Patch& patch) {
  const auto placed = add_ops(site, change, patch);
  for (const SiteChange::Tap tap : change.taps)
    replace(patch, site.taps[tap.number], placed(tap.value), site.tap_pins[tap.number]);
}

bool has_clocks_at_rest(const LoweredFabric& circuit, const PlacedSite& site) {
  const std::vector<PinKind>& pins = site.of->request().kind.pins;
  for (std::size_t pin = 0; pin < pins.size(); ++pin) {
    if (pins[pin].is_clock &&
        !circuit.clocks().rests_with_the_clock(site.signals[SiteRequest::pin_source(pin)]))
      return false;
  }
  return true;
}

void patch_short(const LoweredFabric& circuit, RoutingShort link, Patch& patch) {
  const Routing::WireView& a = circuit.routing[circuit.device.wire_of(link.from)];
  const Routing::WireView& b = circuit.routing[circuit.device.wire_of(link.to)];
  if (a.net == b.net) return;
  const Signal both = shorted(patch, link.is_wired_and, a.value, b.value);
  replace(patch, b.value, both, b.reached);
  if (link.is_two_way) replace(patch, a.value, both, a.reached);
}

// Returns false if a driver lies beyond the cut.
bool patch_cut(const LoweredFabric& circuit, SegmentId below, Patch& patch) {
  const Routing& routing = circuit.routing;
  if (!below.valid()) return true;
  if (routing.forest().points[below.index()].above_driver) return false;
  replace(patch, routing[circuit.device.wire_of(below)].value, kUndriven,
          routing.pins_below(below.index()));
  return true;
}

// Adds a routing fault whose nets have no other. Returns false if they have to be rebuilt.
bool look_up(const LoweredFabric& circuit, const Fault& fault, Patch& patch) {
  const auto join = [&](RoutingShort link) {
    patch_short(circuit, link, patch);
    return true;
  };
  return fault.visit_routing<bool>(
      [&](StuckWire stuck) {
        const Routing::WireView& wire = circuit.routing[stuck.wire];
        replace(patch, wire.value, stuck.value ? kOne : kZero, wire.reached);
        return true;
      },
      [&](OpenWire open) { return patch_cut(circuit, below_cut(circuit, open), patch); },
      [&](WireBridge bridge) { return join(short_of(bridge)); },
      [&](StuckOffSwitch off) { return patch_cut(circuit, below_cut(circuit, off), patch); },
      [&](StuckOnSwitch on) { return join(short_of(circuit.device, on)); });
}

// Whether the routing faults are few, and no two of them are on one net.
bool lie_apart(const LoweredFabric& circuit, FaultSet faults) {
  constexpr std::size_t kMostParts = 8;
  if (faults.size() > kMostParts) return false;
  std::array<std::uint32_t, 2 * kMostParts> nets{};
  auto* end = nets.data();
  for (const Fault& fault : faults) {
    if (fault.is<SiteDefect>()) continue;
    const auto [a, b] = ends_of(circuit.device, fault);
    const auto* const others_end = end;
    for (const SegmentId segment : {a, b}) {
      *end = circuit.routing[circuit.device.wire_of(segment)].net;
      if (std::find(std::as_const(nets).data(), others_end, *end++) != others_end) return false;
    }
  }
  return true;
}

// A flipped bit of a mux turns one input off, turns another on against whatever else drives the
// wire, or does both. Returns false, and adds nothing, if the faults are not just that.
bool look_up_mux(const LoweredFabric& circuit, FaultSet faults, Patch& patch) {
  if (faults.size() < 2 || faults.size() > 3) return false;
  const auto low = faults[faults.size() - 2].get_if<StuckOnSwitch>();
  const auto high = faults.back().get_if<StuckOnSwitch>();
  if (!low || !high || low->id != high->id || low->is_wired_and == high->is_wired_and) return false;
  const Switch& link = circuit.device[low->id];
  const Routing& routing = circuit.routing;
  const Routing::WireView& from = routing[circuit.device.wire_of(link.from)];
  const Routing::WireView& to = routing[circuit.device.wire_of(link.to)];
  if (link.two_way() || from.net == to.net) return false;
  if (faults.size() == 2) {
    const Signal both = add_op(patch, {OpKind::WiredAnd, {to.value, from.value}});
    const Signal either = add_op(patch, {OpKind::WiredOr, {to.value, from.value}});
    patch.effects.push_back({to.value, add_op(patch, {OpKind::Merge, {both, either}}), to.reached});
    return true;
  }
  const auto off = faults.front().get_if<StuckOffSwitch>();
  if (!off || circuit.device[off->id].two_way() || below_cut(circuit, *off) != link.to ||
      routing.forest().points[link.to.index()].above_driver)
    return false;
  patch.effects.push_back({to.value, from.value, routing.pins_below(link.to.index())});
  return true;
}

void patch_routing(const LoweredFabric& circuit, FaultSet faults, Patch& patch) {
  patch.clear(circuit);
  if (look_up_mux(circuit, faults, patch)) return;
  const auto add = [&](const Fault& part) {
    return part.is<SiteDefect>() || look_up(circuit, part, patch);
  };
  if ((faults.size() > 1 && !lie_apart(circuit, faults)) || !std::ranges::all_of(faults, add))
    rebuild_nets(circuit, routing_parts(faults), patch);
}

void patch_several(const LoweredFabric& circuit, FaultSet faults, Onset onset, Patch& patch) {
  patch_routing(circuit, faults, patch);
  const Signal acts = add_onset(circuit, onset, patch);
  for (Patch::Effect& effect : patch.effects) {
    if (acts != kOne) act_only_while(acts, patch, effect);
  }
  for (const auto& [id, inside] : parts_by_site(faults)) {
    const PlacedSite& site = circuit.sites[id];
    if (site.of == nullptr) continue;
    if (acts == kOne && inside.size() == 1) {
      change_site(site, site.of->cached_change(inside.front(), kAllOutputs), patch);
      continue;
    }
    const Signal gate = patch.ops.end();
    change_site(site,
                acts != kOne ? site.of->gated_change(inside, 1, has_clocks_at_rest(circuit, site))
                             : site.of->change(inside, kAllOutputs),
                patch);
    if (acts != kOne) patch.ops[gate].in[0] = acts;
  }
}

// Copies the operations of another patch, and returns its effects as they are in this one.
std::vector<Patch::Effect> take_over(const Patch& other, Patch& patch) {
  const auto moved = [own = other.ops.first(), first = patch.ops.end()](Signal signal) {
    return signal < own ? signal : first + signal - own;
  };
  for (Signal signal = other.ops.first(); signal < other.ops.end(); ++signal) {
    Op op = other.ops[signal];
    for (std::size_t n = 0; n < op.count; ++n)
      op.in[n] = Operand(moved(op.in[n].signal())).invert_if(op.in[n].inverted() != 0);
    patch.ops.add(op);
  }
  for (const Signal signal : other.order) patch.order.push_back(moved(signal));
  patch.cyclic = patch.cyclic || other.cyclic;
  std::vector<Patch::Effect> effects = other.effects;
  for (Patch::Effect& effect : effects) effect.faulty = moved(effect.faulty);
  return effects;
}

// Builds the patch of a set whose parts change from one stage to the next.
class StagedPatch {
 public:
  StagedPatch(const LoweredFabric& circuit, Patch& patch) : circuit_(circuit), patch_(patch) {}

  void make(FaultSet faults) {
    patch_.clear(circuit_);
    // The patch keeps the onset of the stage that is added last.
    const std::vector<FaultSet> stages = stages_of(faults);
    for (auto stage = stages.rbegin(); stage != stages.rend(); ++stage) add_stage(*stage);
    for (auto end = borders_.begin(); end != borders_.end(); ++end) {
      if (end != borders_.begin()) join_effects({*std::prev(end), *end});
    }
    for (const auto& [id, inside] : parts_by_site(faults)) {
      if (circuit_.sites[id].of != nullptr) add_site(id, inside);
    }
  }

 private:
  struct TimedEffect {
    Patch::Effect effect;
    Signal acts;
  };

  void add_stage(FaultSet stage) {
    patch_.present = kOne;
    const Signal acts = add_onset(circuit_, onset_of(stage), patch_);
    rebuild_nets(circuit_, routing_parts(without_onset(stage)), scratch_);
    for (Patch::Effect effect : take_over(scratch_, patch_)) {
      if (effect.pins.first == effect.pins.end) {
        act_only_while(acts, patch_, effect);
        patch_.effects.push_back(effect);
      } else {
        borders_.insert({effect.pins.first, effect.pins.end});
        effects_.push_back({effect, acts});
      }
    }
    for (const Fault& part : stage) {
      if (!part.is<SiteDefect>()) continue;
      const auto [gate, is_new] = gates_.try_emplace(part, acts);
      if (!is_new) gate->second = add_op(patch_, {OpKind::Or, {gate->second, acts}});
    }
  }

  // No effect starts or ends within these pins. They read that of whichever stage is on.
  void join_effects(PinRange pins) {
    std::optional<Patch::Effect> joined;
    for (const auto& [effect, acts] : effects_) {
      if (effect.pins.first > pins.first || effect.pins.end < pins.end) continue;
      Patch::Effect next{joined ? joined->faulty : effect.good, effect.faulty};
      act_only_while(acts, patch_, next);
      joined = Patch::Effect{effect.good, next.faulty, pins};
    }
    if (joined) patch_.effects.push_back(*joined);
  }

  void add_site(SiteId id, std::span<const SiteFault> inside) {
    const PlacedSite& site = circuit_.sites[id];
    const Signal first_gate = patch_.ops.end();
    change_site(site, site.of->gated_change(inside, inside.size(), false), patch_);
    for (Signal n = 0; n < inside.size(); ++n)
      patch_.ops[first_gate + n].in[0] = gates_.at(SiteDefect{id, inside[n]});
  }

  const LoweredFabric& circuit_;
  Patch& patch_;
  Patch scratch_;
  std::vector<TimedEffect> effects_;
  std::set<std::uint32_t> borders_;
  std::map<Fault, Signal> gates_;  // Each is high while that fault of a site acts.
};

}  // namespace

void make_activation_patch(const LoweredFabric& circuit, SiteDefect defect, Onset onset,
                           Patch& patch) {
  patch.clear(circuit);
  const PlacedSite& site = circuit.sites[defect.site];
  if (site.of == nullptr) return;
  const SiteChange& change = site.of->activation(defect.inside);
  const auto placed = add_ops(site, change, patch);
  if (change.taps.empty()) return;
  Signal acts = placed(change.taps.front().value);
  if (!onset.is_permanent()) {
    const Signal is_present = add_onset(circuit, onset, patch);
    acts = add_op(patch, {OpKind::And, {acts, is_present}});
  }
  replace(patch, kZero, acts, {});
}

namespace {

void patch_site(const LoweredFabric& circuit, SiteDefect defect, Patch& patch) {
  const PlacedSite& site = circuit.sites[defect.site];
  const std::uint32_t part = defect.inside.index;
  const bool is_on_pin = defect.inside.is_stuck_part() && part < site.input_pins.size();
  if (is_on_pin && !circuit.pins_in(site.input_pins[part]).empty()) {
    const Signal wire = circuit.ops[site.signals[SiteRequest::pin_source(part)]].in[0].signal();
    replace(patch, wire, defect.inside.kind == FaultKind::CellSa0 ? kZero : kOne,
            site.input_pins[part]);
  } else if (site.of != nullptr) {
    change_site(site, site.of->cached_change(defect.inside, site.connected), patch);
  }
}

void patch_faults(const LoweredFabric& circuit, FaultSet faults, Patch& patch) {
  if (has_several_stages(faults)) return StagedPatch(circuit, patch).make(faults);
  const Onset onset = onset_of(faults);
  faults = without_onset(faults);
  if (faults.size() != 1 || !onset.is_permanent()) {
    patch_several(circuit, faults, onset, patch);
    return;
  }
  patch_routing(circuit, faults, patch);
  if (const auto defect = faults.front().get_if<SiteDefect>()) patch_site(circuit, *defect, patch);
}

}  // namespace
}  // namespace fabfault::netlist

namespace fabfault {

void LoweredFabric::make_patch(FaultSet faults, netlist::Patch& patch) const {
  netlist::patch_faults(*this, faults, patch);
}

std::optional<netlist::Patch::Flip> LoweredFabric::as_cell_flip(FaultSet faults) const {
  if (has_several_stages(faults) || without_onset(faults).size() != 1) return std::nullopt;
  const auto defect = faults.front().get_if<SiteDefect>();
  if (!defect || defect->inside.kind != FaultKind::StateFlip) return std::nullopt;
  const netlist::PlacedSite& site = sites[defect->site];
  if (site.of == nullptr) return std::nullopt;
  const netlist::Signal cell = site.signals[site.of->register_of({defect->inside.index})];
  if (!is_in_memory(cell) || !ops[cell].is_register()) return std::nullopt;
  return netlist::Patch::Flip{cell, onset_of(faults).cycle};
}

bool LoweredFabric::touches_used_part(FaultSet faults) const {
  for (const Fault& fault : faults) {
    if (fault.is<Onset>()) continue;
    if (const auto defect = fault.get_if<SiteDefect>()) {
      if (sites[defect->site].of != nullptr) return true;
      continue;
    }
    const auto [a, b] = ends_of(device, fault);
    if (routing.in_use(device.wire_of(a)) || routing.in_use(device.wire_of(b))) return true;
  }
  return false;
}

}  // namespace fabfault
