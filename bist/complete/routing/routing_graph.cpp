#include "bist/complete/routing/routing_graph.h"

#include <algorithm>
#include <cstdlib>

#include "fabric/common_sites.h"
#include "faults/routing_faults.h"

namespace fabfault::complete {
namespace {

bool is_never_used(const Device& device, const Hints& hints, SwitchId id) {
  return !hints.unused_wire.empty() &&
         device.local_name(device[device[id].from].name) == hints.unused_wire;
}

template <typename Visit>
void for_each_hop(const Device& device, Visit&& visit) {
  const Hints& hints = hints_for(device);
  for (const SwitchId id : device.switches()) {
    if (is_never_used(device, hints, id)) continue;
    const WireId from = device.wire_of(device[id].from);
    const WireId to = device.wire_of(device[id].to);
    visit({from, to, id.index()});
    if (device[id].two_way()) visit({to, from, id.index()});
  }
  for (const SiteId site : device.sites()) {
    if (device[site].kind != &buffer::kind()) continue;
    const std::span<const SegmentId> pins = device.pins(site);
    visit({device.wire_of(pins[buffer::I]), device.wire_of(pins[buffer::O]),
           static_cast<std::uint32_t>(device.switches().size() + site.index())});
  }
}

Adjacency<Hop> hops_by(const Device& device, WireId Hop::*end) {
  return {device.wires().size(), [&](auto&& add) {
            for_each_hop(device, [&](const Hop& hop) { add((hop.*end).index(), hop); });
          }};
}

// Flood fill: marks the seeds, and every wire that `next(wire, seeds)` adds to them.
template <typename Next>
void flood(ByWire<bool>& marks, std::vector<WireId> seeds, Next&& next) {
  while (!seeds.empty()) {
    const WireId wire = seeds.back();
    seeds.pop_back();
    if (marks[wire]) continue;
    marks[wire] = true;
    next(wire, seeds);
  }
}

}  // namespace

RoutingGraph::RoutingGraph(const Device& device, Pinout pinout)
    : device_(device),
      hints_(hints_for(device)),
      roles_(derive_roles(device, hints_)),
      pinout_(std::move(pinout)),
      into_(hops_by(device, &Hop::to)),
      out_of_(hops_by(device, &Hop::from)),
      pins_(device.wires().size(),
            [&](auto&& add) {
              for (const SiteId site : device.sites()) {
                for (std::uint32_t pin = 0; pin < device.pins(site).size(); ++pin)
                  add(wire_at(site, pin).index(), PinAt{site, pin});
              }
            }),
      can_drive_(device),
      can_observe_(device),
      is_on_decoder_line_(device) {
  if (!hints_.runs_on_boards) find_global_inputs();
  find_drivable();
  find_observable();
  find_decoder_lines();
}

void RoutingGraph::turn_on(std::uint32_t edge, Configuration& configuration) const {
  if (edge < device_.switches().size()) {
    configuration.switches.insert(SwitchId(edge));
  } else {
    configuration.use(device_, SiteId(edge - device_.switches().size()))[buffer::Enable] = 1;
  }
}

std::vector<SiteId> RoutingGraph::sites_of(const SiteKind* kind) const {
  std::vector<SiteId> found;
  for (const SiteId site : device_.sites()) {
    if (device_[site].kind == kind && may_test(site)) found.push_back(site);
  }
  return found;
}

int RoutingGraph::distance(TileId a, TileId b) const {
  return std::abs(device_[a].row - device_[b].row) +
         std::abs(device_[a].column - device_[b].column);
}

std::vector<WireId> RoutingGraph::drivable_globals() const {
  const auto is_global = [&](WireId wire) {
    return device_.resource_classes()[device_[wire].resource_class] == "global";
  };
  std::vector<WireId> found;
  for (const WireId wire : device_.wires()) {
    if (is_global(wire) && !into(wire).empty() && !is_global(into(wire).front().from))
      found.push_back(wire);
  }
  return found;
}

void RoutingGraph::find_global_inputs() {
  for (const WireId wire : device_.wires()) {
    if (!into(wire).empty() || out_of(wire).empty()) continue;
    const std::span<const PinAt> pins = pins_on(wire);
    const bool is_pad = std::any_of(pins.begin(), pins.end(), [&](const PinAt& at) {
      return device_[at.site].kind == roles_.pad.kind && at.pin == roles_.pad.from_tester;
    });
    const bool is_global = device_.resource_classes()[device_[wire].resource_class] == "global";
    bool reaches_ring = false;
    for (const SegmentId id : device_.segments_of(wire))
      reaches_ring = reaches_ring || device_[device_[id].tile].periphery;
    if (is_pad || (is_global && pins.empty() && reaches_ring)) global_inputs_.push_back(wire);
  }
}

void RoutingGraph::find_drivable() {
  std::vector<WireId> seeds = global_inputs_;
  for (const SiteId site : device_.sites()) {
    const SiteKind& kind = *device_[site].kind;
    if (&kind == &buffer::kind() || (!may_test(site) && !pinout_.is_testers(site))) continue;
    for (std::uint32_t pin = 0; pin < kind.pins.size(); ++pin) {
      if (kind.pins[pin].role != PinRole::Input) seeds.push_back(wire_at(site, pin));
    }
  }
  flood(can_drive_, seeds, [&](WireId wire, std::vector<WireId>& next) {
    for (const Hop& hop : out_of(wire)) next.push_back(hop.to);
  });
}

void RoutingGraph::find_observable() {
  std::vector<WireId> seeds;
  for (const SiteId site : sites_of(roles_.logic.kind)) {
    for (const TableRole& table : roles_.logic.tables) {
      for (const std::uint32_t pin : table.inputs) seeds.push_back(wire_at(site, pin));
    }
  }
  flood(can_observe_, seeds, [&](WireId wire, std::vector<WireId>& next) {
    for (const Hop& hop : into(wire)) next.push_back(hop.from);
    for (const auto [site, output] : pins_on(wire)) {
      const std::vector<PinKind>& pins = device_[site].kind->pins;
      if (pins[output].role == PinRole::Input || (!may_test(site) && !pinout_.is_testers(site)))
        continue;
      for (std::uint32_t pin = 0; pin < pins.size(); ++pin) {
        if (pins[pin].role == PinRole::Input) next.push_back(wire_at(site, pin));
      }
    }
  });
}

void RoutingGraph::find_decoder_lines() {
  if (!hints_.decoder) return;
  for (const SiteId site : sites_of(hints_.decoder->kind)) {
    if (!device_[device_[site].tile].periphery || can_observe(wire_at(site, hints_.decoder->input)))
      continue;
    for (const SegmentId pin : device_.pins(site)) is_on_decoder_line_[device_.wire_of(pin)] = true;
  }
}

bool RoutingGraph::is_within_reach(const Fault& fault) const {
  if (fault.is<SiteDefect>()) return true;
  if (const auto off = fault.get_if<StuckOffSwitch>();
      off && is_never_used(device_, hints_, off->id))
    return false;
  const auto [first, second] = ends_of(device_, fault);
  const WireId a = device_.wire_of(first);
  const WireId b = device_.wire_of(second);
  const auto is_seen = [&](WireId wire) { return can_observe(wire) || is_on_decoder_line(wire); };
  if (fault.is<StuckWire>()) return is_seen(a);
  return (can_drive(a) && is_seen(b)) ||
         (!is_one_way(device_, fault) && can_drive(b) && is_seen(a));
}

}  // namespace fabfault::complete
