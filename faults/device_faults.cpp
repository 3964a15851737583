#include "faults/device_faults.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <mutex>

#include "fabric/embedded_fabric.h"
#include "fabric/names.h"
#include "faults/universe.h"
#include "support/error.h"
#include "support/text/csv.h"
#include "support/text/text.h"

namespace fabfault {
namespace {

WireId parse_wire(const Device& device, std::string_view name) {
  return device.wire_of(parse_segment(device, name));
}

Fault parse_open(const Device& device, std::string_view site) {
  const auto [wire_text, tile_text] = split_once(site, '@', "WIRE@TILE");
  const WireId wire = parse_wire(device, wire_text);
  const TileId tile = parse_tile(device, tile_text);
  std::vector<std::string> entered;
  for (const SegmentId id : device.segments_of(wire)) {
    if (!device[id].previous.valid()) continue;
    if (device[id].tile == tile) return OpenWire{id};
    entered.push_back(device[device[id].tile].name);
  }
  if (entered.empty()) {
    throw InputError(fmt::format("{} crosses no tile border, so it has no open", quote(wire_text)));
  }
  throw InputError(fmt::format("{} crosses no border into {}; it crosses one into {}",
                               quote(wire_text), device[tile].name, nearest(tile_text, entered)));
}

Fault parse_bridge(const Device& device, bool is_wired_and, std::string_view site) {
  const auto [a, b] = split_once(site, '~', "WIRE~WIRE");
  const SegmentId named = parse_segment(device, a);
  const auto found = bridge_site(device, device.wire_of(named), parse_wire(device, b));
  if (found) return WireBridge{found->first, found->second, is_wired_and};
  std::string message = fmt::format("{} and {} are not on neighbouring tracks", quote(a), quote(b));
  std::vector<std::string> neighbours;
  for (const SegmentId id : device.segments_in(device[named].tile)) {
    if (bridge_site(device, device.wire_of(named), device.wire_of(id))) {
      neighbours.push_back(segment_name(device, id));
    }
  }
  if (!neighbours.empty())
    message += fmt::format("; did you mean {}?", quote(nearest(b, neighbours)));
  throw InputError(message);
}

SwitchId parse_switch_site(const Device& device, std::string_view site) {
  const auto [from, to] = split_once(site, '~', "FROM~TO");
  return parse_switch(device, from, to);
}

// By name in upper case. A block RAM has 49,000.
const std::multimap<std::string, SiteFault>& faults_by_name(const SiteKind& kind) {
  static std::mutex mutex;
  // An address alone would not do as a key, since a later kind may be given the same one.
  static std::map<std::weak_ptr<const SiteKind>, std::multimap<std::string, SiteFault>,
                  std::owner_less<>>
      known;
  const std::lock_guard lock(mutex);
  const auto [found, fresh] = known.try_emplace(kind.weak_from_this());
  if (!fresh) return found->second;
  std::erase_if(known, [](const auto& entry) { return entry.first.expired(); });
  for (const SiteFault fault : site_faults(kind))
    found->second.emplace(to_upper(part_name(kind, fault)), fault);
  return found->second;
}

Fault parse_inside(const Device& device, FaultKind kind, std::string_view text) {
  const auto [site_text, spelled] = split_once(text, '.', "SITE.PART");
  const SiteId site = parse_site(device, site_text);
  const SiteKind& site_kind = *device[site].kind;
  std::string part(spelled);
  // FASM writes a setting's bit as F[3].
  std::replace(part.begin(), part.end(), '[', ':');
  std::erase(part, ']');
  std::optional<FaultKind> other_kind;
  for (auto [at, end] = faults_by_name(site_kind).equal_range(to_upper(part)); at != end; ++at) {
    if (at->second.kind == kind) return SiteDefect{site, at->second};
    other_kind = at->second.kind;
  }
  if (other_kind) {
    throw InputError(fmt::format("{} names a fault of kind {}, not {}", quote(text),
                                 kind_name(*other_kind), kind_name(kind)));
  }
  std::vector<SiteFault> faults = site_faults(site_kind);
  std::erase_if(faults, [&](SiteFault fault) { return fault.kind != kind; });
  if (faults.empty()) {
    throw InputError(fmt::format("{} has no faults of kind {}", quote(site_text), kind_name(kind)));
  }
  std::vector<std::string> names;
  names.reserve(faults.size());
  for (const SiteFault fault : faults) names.push_back(part_name(site_kind, fault));
  throw InputError(unknown_name("part", part, names));
}

}  // namespace

const std::string& part_name(const SiteKind& kind, SiteFault fault) {
  return *fault.visit<const std::string*>(
      [&](StuckPart stuck) { return &kind.parts[stuck.part].name; },
      [&](RamDefect ram) { return &kind.memory_defects[ram.defect].name; },
      [&](RegisterUpset upset) { return &kind.registers[upset.number].name; });
}

FaultList DeviceFaults::universe(KindSet kinds) const {
  return fault_universe(device_, kinds);
}

void DeviceFaults::append_site(const Fault& fault, std::string& text) const {
  const auto append_wire_at = [&](SegmentId segment) {
    append_wire_name(device_, device_.wire_of(segment), text);
  };
  fault.visit_device([&](StuckWire stuck) { append_wire_name(device_, stuck.wire, text); },
                     [&](OpenWire open) {
                       append_wire_at(open.segment);
                       text += '@';
                       text += device_[device_[open.segment].tile].name;
                     },
                     [&](WireBridge bridge) {
                       append_wire_at(bridge.first);
                       text += '~';
                       append_wire_at(bridge.second);
                     },
                     [&](StuckOffSwitch off) { append_switch_name(device_, off.id, text); },
                     [&](StuckOnSwitch on) { append_switch_name(device_, on.id, text); },
                     [&](SiteDefect defect) {
                       text += site_name(device_, defect.site);
                       text += '.';
                       text += part_name(*device_[defect.site].kind, defect.inside);
                     },
                     [&](Onset onset) { text += fmt::format("@{}", onset.cycle); });
}

Fault DeviceFaults::parse_site(FaultKind kind, std::string_view site) const {
  switch (kind) {
    case FaultKind::Sa0:
    case FaultKind::Sa1:
      return StuckWire{parse_wire(device_, site), kind == FaultKind::Sa1};
    case FaultKind::Open:
      return parse_open(device_, site);
    case FaultKind::BridgeAnd:
    case FaultKind::BridgeOr:
      return parse_bridge(device_, kind == FaultKind::BridgeAnd, site);
    case FaultKind::StuckOff:
      return StuckOffSwitch{parse_switch_site(device_, site)};
    case FaultKind::StuckOnAnd:
    case FaultKind::StuckOnOr:
      return StuckOnSwitch{parse_switch_site(device_, site), kind == FaultKind::StuckOnAnd};
    case FaultKind::CellSa0:
    case FaultKind::CellSa1:
    case FaultKind::RamStuck:
    case FaultKind::RamTransition:
    case FaultKind::RamDecoder:
    case FaultKind::RamCoupling:
      return parse_inside(device_, kind, site);
    case FaultKind::Flip:
    case FaultKind::StateFlip:
      break;
  }
  throw InternalError(fmt::format("a device has no faults of kind {}", kind_name(kind)));
}

Contradiction DeviceFaults::find_contradiction(FaultSet parts) const {
  return fabfault::find_contradiction(device_, parts);
}

std::size_t DeviceFaults::class_of(const Fault& fault) const {
  const auto of_wire_at = [&](SegmentId at) { return device_[device_.wire_of(at)].resource_class; };
  const auto in_site = [&](SiteDefect defect) -> std::size_t {
    const auto name = defect.inside.visit<std::string_view>(
        [&](StuckPart stuck) -> std::string_view {
          return device_[defect.site].kind->parts[stuck.part].resource_class;
        },
        [](RamDefect) { return std::string_view(kMemoryClass); },
        [](RegisterUpset) -> std::string_view {
          throw InternalError("an upset is classed by its bitstream");
        });
    return std::find(classes().begin(), classes().end(), name) - classes().begin();
  };
  if (const auto defect = fault.get_if<SiteDefect>()) return in_site(*defect);
  return fault.visit_routing<std::size_t>(
      [&](StuckWire stuck) { return device_[stuck.wire].resource_class; },
      [&](OpenWire open) { return of_wire_at(open.segment); },
      [&](WireBridge bridge) { return of_wire_at(bridge.first); },
      [&](StuckOffSwitch off) { return device_[off.id].resource_class; },
      [&](StuckOnSwitch on) { return device_[on.id].resource_class; });
}

std::string_view DeviceFaults::tile_of(const Fault& fault) const {
  return device_[fault_tile(device_, {&fault, 1})].name;
}

bool DeviceFaults::is_interior(const Fault& fault) const {
  return !device_[fault_tile(device_, {&fault, 1})].periphery;
}

std::string_view DeviceFaults::extra_titles() const {
  return embedded_fabric_of(device_) == nullptr ? "" : ",net";
}

void DeviceFaults::append_extra_fields(const Fault& fault, std::string& row) const {
  if (embedded_fabric_of(device_) == nullptr) return;
  const std::string net = verilog_net_of(device_, fault);
  row += ',' + (net.empty() ? net : csv_field(net));
}

std::string verilog_net_of(const Device& device, const Fault& fault) {
  const EmbeddedFabric* const fabric = embedded_fabric_of(device);
  if (fabric == nullptr) return "";
  if (const auto stuck = fault.get_if<StuckWire>()) return fabric->verilog_name(stuck->wire);
  const auto defect = fault.get_if<SiteDefect>();
  return defect && defect->inside.is_stuck_part()
             ? fabric->verilog_name(defect->site, defect->inside.index)
             : "";
}

TileId fault_tile(const Device& device, FaultSet parts) {
  const Fault& fault = parts.front();
  if (const auto defect = fault.get_if<SiteDefect>()) return device[defect->site].tile;
  return fault.visit_routing<TileId>([&](StuckWire stuck) { return device.first_tile(stuck.wire); },
                                     [&](OpenWire open) { return device[open.segment].tile; },
                                     [&](WireBridge bridge) { return device[bridge.first].tile; },
                                     [&](StuckOffSwitch off) { return device[off.id].tile; },
                                     [&](StuckOnSwitch on) { return device[on.id].tile; });
}

}  // namespace fabfault
