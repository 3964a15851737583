#include "faults/fault_names.h"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "fabric/names.h"
#include "faults/universe.h"
#include "support/error.h"
#include "support/text.h"

namespace fabfault {
namespace {

void append_part(const Device& device, const Fault& fault, std::string& text) {
  text += kind_name(fault.kind());
  text += ':';
  if (fault.is_stuck_at()) {
    append_wire_name(device, fault.wire(), text);
  } else if (fault.is_on_switch()) {
    append_switch_name(device, fault.switch_id(), text);
  } else if (fault.is_bridge()) {
    append_wire_name(device, device.wire_of(fault.segment()), text);
    text += '~';
    append_wire_name(device, device.wire_of(fault.other_segment()), text);
  } else {
    append_wire_name(device, device.wire_of(fault.segment()), text);
    text += '@';
    text += device[device[fault.segment()].tile].name;
  }
}

std::pair<std::string_view, std::string_view> split_once(std::string_view text, char separator,
                                                         std::string_view form) {
  const std::vector<std::string_view> pieces = split(text, separator);
  if (pieces.size() != 2)
    throw InputError(fmt::format("{} does not have the form {}", quote(text), form));
  return {trim(pieces[0]), trim(pieces[1])};
}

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
    if (device[id].tile == tile) return {FaultKind::Open, id};
    entered.push_back(device[device[id].tile].name);
  }
  if (entered.empty()) {
    throw InputError(fmt::format("{} crosses no tile border, so it has no open", quote(wire_text)));
  }
  throw InputError(fmt::format("{} crosses no border into {}; it crosses one into {}",
                               quote(wire_text), device[tile].name, nearest(tile_text, entered)));
}

Fault parse_bridge(const Device& device, FaultKind kind, std::string_view site) {
  const auto [a, b] = split_once(site, '~', "WIRE~WIRE");
  const SegmentId named = parse_segment(device, a);
  const auto found = bridge_site(device, device.wire_of(named), parse_wire(device, b));
  if (found) return {kind, found->first, found->second};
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

Fault parse_part(const Device& device, std::string_view name) {
  const auto [kind_text, site] = split_once(name, ':', "KIND:SITE, as in sa0:R1C1/HS1");
  const FaultKind kind = parse_kind(kind_text);
  switch (kind) {
    case FaultKind::Sa0:
    case FaultKind::Sa1:
      return {kind, parse_wire(device, site)};
    case FaultKind::Open:
      return parse_open(device, site);
    case FaultKind::BridgeAnd:
    case FaultKind::BridgeOr:
      return parse_bridge(device, kind, site);
    default:
      const auto [from, to] = split_once(site, '~', "FROM~TO");
      return {kind, parse_switch(device, from, to)};
  }
}

ResourceClass class_of(const Device& device, const Fault& fault) {
  if (fault.is_on_switch()) return device[fault.switch_id()].resource_class;
  return device[fault.is_stuck_at() ? fault.wire() : device.wire_of(fault.segment())]
      .resource_class;
}

}  // namespace

void append_fault_name(const Device& device, FaultSet parts, std::string& text) {
  for (const Fault& part : parts) {
    if (&part != parts.data()) text += '+';
    append_part(device, part, text);
  }
}

std::string fault_name(const Device& device, FaultSet parts) {
  std::string text;
  append_fault_name(device, parts, text);
  return text;
}

FaultKind parse_kind(std::string_view name) {
  for (std::size_t kind = 0; kind < kFaultKindNames.size(); ++kind) {
    if (equal_ignoring_case(name, kFaultKindNames[kind])) return static_cast<FaultKind>(kind);
  }
  const std::vector<std::string> names(kFaultKindNames.begin(), kFaultKindNames.end());
  throw InputError(unknown_name("fault kind", name, names));
}

std::vector<Fault> parse_fault(const Device& device, std::string_view name) {
  std::vector<Fault> parts;
  for (const std::string_view text : split(name, '+')) {
    const Fault part = parse_part(device, trim(text));
    if (std::find(parts.begin(), parts.end(), part) != parts.end()) {
      throw InputError(fmt::format("{} is named twice in one multiple fault", quote(trim(text))));
    }
    parts.push_back(part);
  }
  if (const auto pair = find_contradiction(device, parts)) {
    throw InputError(fmt::format(
        "{} and {} cannot be present together: they {}", fault_name(device, {&pair->first, 1}),
        fault_name(device, {&pair->second, 1}),
        pair->first.is_stuck_at() ? "give one wire two values" : "mix AND and OR in one group"));
  }
  return parts;
}

std::string_view kind_name(FaultSet parts) {
  return parts.size() == 1 ? kind_name(parts.front().kind()) : kMultipleKind;
}

std::string_view class_name(const Device& device, FaultSet parts) {
  const ResourceClass first = class_of(device, parts.front());
  for (const Fault& part : parts.subspan(1)) {
    if (class_of(device, part) != first) return kMixedClass;
  }
  return device.resource_classes()[first];
}

TileId fault_tile(const Device& device, FaultSet parts) {
  const Fault& fault = parts.front();
  if (fault.is_stuck_at()) return device.first_tile(fault.wire());
  return fault.is_on_switch() ? device[fault.switch_id()].tile : device[fault.segment()].tile;
}

}  // namespace fabfault
