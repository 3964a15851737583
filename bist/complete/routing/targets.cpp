#include "bist/complete/routing/targets.h"

#include <utility>

#include "faults/routing_faults.h"

namespace fabfault::complete {
namespace {

// Picks a direction through the hop that a TC can use.
Hop oriented(const RoutingGraph& graph, Hop hop, bool may_turn, Random& random) {
  const Hop back{hop.to, hop.from, hop.edge};
  return may_turn && graph.can_use(back) && (!graph.can_use(hop) || random.one_in(2)) ? back : hop;
}

bool lies_below(const Device& device, SegmentId segment, SegmentId top) {
  while (segment.valid() && segment != top) segment = device[segment].previous;
  return segment.valid();
}

}  // namespace

Targets::Targets(const RoutingGraph& graph)
    : is_targeted(graph.edges()),
      targets_into(graph.device()),
      to_observe(graph.device()),
      to_drive(graph.device()) {
  const Device& device = graph.device();
  in_site.reserve(device.sites().size());
  for (const SiteId site : device.sites()) in_site.push_back(no_faults_of(*device[site].kind));
}

void Targets::add_hop(const RoutingGraph& graph, SwitchId id, Random& random) {
  if (is_targeted[id.index()]) return;
  const Device& device = graph.device();
  const Hop hop =
      oriented(graph, {device.wire_of(device[id].from), device.wire_of(device[id].to), id.index()},
               device[id].two_way(), random);
  if (!graph.can_use(hop)) return;
  is_targeted[id.index()] = true;
  hops.push_back(hop);
  ++targets_into[hop.to];
  to_observe[hop.to] = true;
  to_drive[hop.from] = true;
}

// An open cuts its wire in two. A signal that takes a switch on the side with fewer switches is
// likely to come from the other side or go to it, so one of those switches becomes the target.
void Targets::add_open(const RoutingGraph& graph, SegmentId below, Random& random) {
  const Device& device = graph.device();
  const WireId wire = device.wire_of(below);
  std::array<std::vector<SwitchId>, 2> sides;
  for (const SwitchId id : device.switches_at(wire)) {
    const SegmentId end = device.wire_of(device[id].from) == wire ? device[id].from : device[id].to;
    sides[lies_below(device, end, below) ? 1 : 0].push_back(id);
  }
  const std::vector<SwitchId>& fewer = sides[sides[1].size() <= sides[0].size() ? 1 : 0];
  if (!fewer.empty()) add_hop(graph, random.pick(fewer), random);
}

void Targets::add(const RoutingGraph& graph, const Fault& fault, Random& random) {
  const Device& device = graph.device();
  if (const auto defect = fault.get_if<SiteDefect>()) {
    const SiteKind& kind = *device[defect->site].kind;
    const SiteFault inside = defect->inside;
    if (is_in_large_memory(device, fault)) return;
    const std::size_t position =
        inside.is_in_ram() ? 2 * kind.parts.size() + inside.index
                           : 2 * inside.index + (inside.kind == FaultKind::CellSa1 ? 1 : 0);
    in_site[defect->site.index()].set(position);
  } else if (graph.is_on_decoder_line(device.wire_of(ends_of(device, fault).second))) {
    on_decoder_lines.insert(fault);
  } else {
    const auto add_short = [&](RoutingShort link) {
      const Hop hop = oriented(graph, {device.wire_of(link.from), device.wire_of(link.to)},
                               link.is_two_way, random);
      shorts.push_back({hop.to, hop.from});
      to_observe[hop.to] = to_drive[hop.from] = true;
    };
    fault.visit_routing(
        [&](StuckWire stuck) { to_observe[stuck.wire] = to_drive[stuck.wire] = true; },
        [&](OpenWire open) { add_open(graph, open.segment, random); },
        [&](WireBridge bridge) { add_short(short_of(bridge)); },
        [&](StuckOffSwitch off) { add_hop(graph, off.id, random); },
        [&](StuckOnSwitch on) { add_short(short_of(device, on)); });
  }
}

}  // namespace fabfault::complete
