#include "faults/universe.h"

#include <algorithm>
#include <array>
#include <cstdlib>
#include <map>
#include <vector>

#include "faults/routing_faults.h"

namespace fabfault {
namespace {

// The wires whose value a short can change.
std::array<WireId, 2> shorted_wires(const Device& device, RoutingShort link) {
  return {device.wire_of(link.to), device.wire_of(link.is_two_way ? link.from : link.to)};
}

bool contradict_inside(const SiteKind& kind, SiteFault a, SiteFault b) {
  return a.visit<bool>(
      [&](StuckPart stuck) {
        return b.is_stuck_part() && b.index == stuck.part && b.kind != a.kind;
      },
      [&](RamDefect ram) {
        if (a.kind != b.kind || a.kind == FaultKind::RamTransition) return false;
        const MemoryDefect& x = kind.memory_defects[ram.defect];
        const MemoryDefect& y = kind.memory_defects[b.index];
        return x.memory == y.memory && x.position == y.position && x.rises == y.rises &&
               x.victim == y.victim && x.value != y.value;
      },
      [](RegisterUpset) { return false; });
}

bool contradict(const Device& device, const Fault& a, const Fault& b) {
  const auto mixes_with = [&](RoutingShort first) {
    if (b.is<SiteDefect>() || b.is<Onset>()) return false;
    const std::optional<RoutingShort> second = find_short(device, b);
    if (!second || second->is_wired_and == first.is_wired_and) return false;
    const std::array<WireId, 2> x = shorted_wires(device, first);
    const std::array<WireId, 2> y = shorted_wires(device, *second);
    return std::find_first_of(x.begin(), x.end(), y.begin(), y.end()) != x.end();
  };
  return a.visit_device<bool>(
      [&](StuckWire stuck) {
        return b == StuckWire{stuck.wire, !stuck.value};
      },
      [](OpenWire) { return false; },
      [&](WireBridge bridge) { return mixes_with(short_of(bridge)); },
      [](StuckOffSwitch) { return false; },
      [&](StuckOnSwitch on) { return mixes_with(short_of(device, on)); },
      [&](SiteDefect defect) {
        const auto other = b.get_if<SiteDefect>();
        return other && other->site == defect.site &&
               contradict_inside(*device[defect.site].kind, defect.inside, other->inside);
      },
      [](Onset) { return false; });
}

std::vector<SegmentId> segments_by_track(const Device& device, TileId tile) {
  std::vector<SegmentId> segments;
  for (const SegmentId id : device.segments_in(tile)) {
    if (device[id].track != Segment::kNoTrack) segments.push_back(id);
  }
  std::sort(segments.begin(), segments.end(),
            [&](SegmentId a, SegmentId b) { return device[a].track < device[b].track; });
  return segments;
}

template <typename Visit>
void for_each_fault(const Device& device, Visit&& visit) {
  static_assert(kNamedKinds == 15, "enumerate a new kind of a device here or in site_faults()");
  for (const WireId wire : device.wires()) {
    for (const bool value : {false, true}) visit(StuckWire{wire, value});
    for (const SegmentId segment : device.segments_of(wire)) {
      if (device[segment].previous.valid()) visit(OpenWire{segment});
    }
  }
  for (const TileId tile : device.tiles()) {
    const std::vector<SegmentId> segments = segments_by_track(device, tile);
    for (std::size_t i = 1; i < segments.size(); ++i) {
      const std::pair pair(segments[i - 1], segments[i]);
      if (device[pair.first].track + 1 != device[pair.second].track ||
          bridge_site(device, device.wire_of(pair.first), device.wire_of(pair.second)) != pair)
        continue;
      for (const bool is_and : {true, false}) visit(WireBridge{pair.first, pair.second, is_and});
    }
  }
  for (const SwitchId id : device.switches()) {
    visit(StuckOffSwitch{id});
    for (const bool is_and : {true, false}) visit(StuckOnSwitch{id, is_and});
  }
  std::map<const SiteKind*, std::vector<SiteFault>> by_kind;
  for (const SiteId site : device.sites()) {
    const auto [found, fresh] = by_kind.try_emplace(device[site].kind);
    if (fresh) found->second = site_faults(*device[site].kind);
    for (const SiteFault inside : found->second) visit(SiteDefect{site, inside});
  }
}

}  // namespace

std::optional<std::pair<SegmentId, SegmentId>> bridge_site(const Device& device, WireId a,
                                                           WireId b) {
  std::optional<std::pair<SegmentId, SegmentId>> site;
  for (const SegmentId on_a : device.segments_of(a)) {
    const Segment& x = device[on_a];
    if (x.track == Segment::kNoTrack || (site && device[site->first].tile < x.tile)) continue;
    for (const SegmentId on_b : device.segments_of(b)) {
      const Segment& y = device[on_b];
      if (y.tile != x.tile || y.track == Segment::kNoTrack || std::abs(x.track - y.track) != 1)
        continue;
      site = x.track < y.track ? std::pair(on_a, on_b) : std::pair(on_b, on_a);
    }
  }
  return site;
}

std::vector<SiteFault> site_faults(const SiteKind& kind) {
  std::vector<SiteFault> faults;
  for (std::uint32_t part = 0; part < kind.parts.size(); ++part) {
    faults.push_back({FaultKind::CellSa0, part});
    faults.push_back({FaultKind::CellSa1, part});
  }
  for (std::uint32_t defect = 0; defect < kind.memory_defects.size(); ++defect) {
    faults.push_back({kind_of(kind.memory_defects[defect]), defect});
  }
  return faults;
}

FaultList fault_universe(const Device& device, KindSet kinds) {
  FaultList faults;
  for_each_fault(device, [&](const Fault& fault) {
    if (has_kind(kinds, fault.kind())) faults.add(fault);
  });
  return faults;
}

std::uint64_t count_faults(const Device& device) {
  std::uint64_t count = 0;
  for_each_fault(device, [&](const Fault&) { ++count; });
  return count;
}

Contradiction find_contradiction(const Device& device, FaultSet parts) {
  return first_contradiction(
      parts, [&](const Fault& a, const Fault& b) { return contradict(device, a, b); });
}

}  // namespace fabfault
