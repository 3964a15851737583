#include "faults/universe.h"

#include <algorithm>
#include <array>
#include <cstdlib>
#include <map>
#include <vector>

namespace fabfault {
namespace {

// The wires whose value a bridge or a stuck-on switch can change.
std::array<WireId, 2> shorted_wires(const Device& device, const Fault& fault) {
  if (fault.is_bridge()) {
    return {device.wire_of(fault.segment()), device.wire_of(fault.other_segment())};
  }
  const Switch& stuck = device[fault.switch_id()];
  return {device.wire_of(stuck.to), device.wire_of(stuck.two_way() ? stuck.from : stuck.to)};
}

bool contradict_inside(const SiteKind& kind, SiteFault a, SiteFault b) {
  if (!a.is_in_ram() && !b.is_in_ram()) return a.index == b.index && a.kind != b.kind;
  if (a.kind != b.kind || a.kind == FaultKind::RamTransition) return false;
  const MemoryDefect& x = kind.memory_defects[a.index];
  const MemoryDefect& y = kind.memory_defects[b.index];
  return x.memory == y.memory && x.position == y.position && x.rises == y.rises &&
         x.victim == y.victim && x.value != y.value;
}

bool contradict(const Device& device, const Fault& a, const Fault& b) {
  if (a.is_in_site() && b.is_in_site()) {
    return a.site() == b.site() &&
           contradict_inside(*device[a.site()].kind, a.inside(), b.inside());
  }
  if (a.is_stuck_at() && b.is_stuck_at()) return a.wire() == b.wire() && a.kind() != b.kind();
  const auto is_short = [](const Fault& fault) { return fault.is_bridge() || fault.is_stuck_on(); };
  if (!is_short(a) || !is_short(b) || a.is_wired_and() == b.is_wired_and()) return false;
  const std::array<WireId, 2> first = shorted_wires(device, a);
  const std::array<WireId, 2> second = shorted_wires(device, b);
  return std::find_first_of(first.begin(), first.end(), second.begin(), second.end()) !=
         first.end();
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
  for (const WireId wire : device.wires()) {
    visit({FaultKind::Sa0, wire});
    visit({FaultKind::Sa1, wire});
    for (const SegmentId segment : device.segments_of(wire)) {
      if (device[segment].previous.valid()) visit({FaultKind::Open, segment});
    }
  }
  for (const TileId tile : device.tiles()) {
    const std::vector<SegmentId> segments = segments_by_track(device, tile);
    for (std::size_t i = 1; i < segments.size(); ++i) {
      const std::pair pair(segments[i - 1], segments[i]);
      if (device[pair.first].track + 1 != device[pair.second].track ||
          bridge_site(device, device.wire_of(pair.first), device.wire_of(pair.second)) != pair)
        continue;
      visit({FaultKind::BridgeAnd, pair.first, pair.second});
      visit({FaultKind::BridgeOr, pair.first, pair.second});
    }
  }
  for (const SwitchId id : device.switches()) {
    visit({FaultKind::StuckOff, id});
    visit({FaultKind::StuckOnAnd, id});
    visit({FaultKind::StuckOnOr, id});
  }
  std::map<const SiteKind*, std::vector<SiteFault>> by_kind;
  for (const SiteId site : device.sites()) {
    const auto [found, fresh] = by_kind.try_emplace(device[site].kind);
    if (fresh) found->second = site_faults(*device[site].kind);
    for (const SiteFault inside : found->second) visit({site, inside});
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
    if (kinds[static_cast<std::size_t>(fault.kind())]) faults.add(fault);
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
