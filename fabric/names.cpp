#include "fabric/names.h"

#include <fmt/format.h>

#include <utility>
#include <vector>

#include "support/error.h"
#include "support/text/text.h"

namespace fabfault {
namespace {

// Splits TILE/NAME into the tile and the upper-case name.
std::pair<TileId, std::string> parse_local(const Device& device, std::string_view what,
                                           std::string_view name) {
  const std::size_t slash = name.find('/');
  if (slash == std::string_view::npos) {
    throw InputError(
        fmt::format("{} is not a {} name, which has the form TILE/NAME", quote(name), what));
  }
  return {parse_tile(device, name.substr(0, slash)), to_upper(name.substr(slash + 1))};
}

SwitchId pick_twin(const Device& device, SegmentId from, SegmentId to) {
  std::vector<std::string> names;
  for (const SwitchId id : device.switches_at(device.wire_of(to))) {
    const Switch& twin = device[id];
    for (const auto& [a, b] : {std::pair(twin.from, twin.to), std::pair(twin.to, twin.from)}) {
      if (a == from && b == to) return id;
      if (device[a].wire == device[from].wire) names.push_back(switch_name(device, id));
      if (!twin.two_way()) break;
    }
  }
  throw InputError(
      fmt::format("several switches join these wires; name one of {}", fmt::join(names, ", ")));
}

}  // namespace

void append_segment_name(const Device& device, SegmentId id, std::string& text) {
  text += device[device[id].tile].name;
  text += '/';
  text += device.local_name(device[id].name);
}

void append_wire_name(const Device& device, WireId id, std::string& text) {
  append_segment_name(device, device[id].first_segment, text);
}

void append_switch_name(const Device& device, SwitchId id, std::string& text) {
  const auto append_end = [&](SegmentId end) {
    append_segment_name(device, device[id].has_twin ? end : device[device[end].wire].first_segment,
                        text);
  };
  append_end(device[id].from);
  text += '~';
  append_end(device[id].to);
}

std::string segment_name(const Device& device, SegmentId id) {
  std::string text;
  append_segment_name(device, id, text);
  return text;
}

std::string wire_name(const Device& device, WireId id) {
  return segment_name(device, device[id].first_segment);
}

std::string switch_name(const Device& device, SwitchId id) {
  std::string text;
  append_switch_name(device, id, text);
  return text;
}

std::string site_name(const Device& device, SiteId id) {
  return device[device[id].tile].name + '/' + device.local_name(device[id].name);
}

TileId parse_tile(const Device& device, std::string_view name) {
  const TileId tile = device.find_tile(to_upper(name));
  if (tile.valid()) return tile;
  std::vector<std::string> names;
  for (const TileId id : device.tiles()) names.push_back(device[id].name);
  throw InputError(fmt::format("{} (the tiles of {} run from {} to {})",
                               unknown_name("tile", name, names), device.name(), names.front(),
                               names.back()));
}

SegmentId parse_segment(const Device& device, std::string_view name) {
  const auto [tile, local] = parse_local(device, "wire", name);
  const SegmentId segment = device.find_segment(tile, local);
  if (segment.valid()) return segment;
  std::vector<std::string> names;
  for (const SegmentId id : device.segments_in(tile)) names.push_back(segment_name(device, id));
  throw InputError(unknown_name("wire", name, names));
}

SiteId parse_site(const Device& device, std::string_view name) {
  const auto [tile, local] = parse_local(device, "site", name);
  const SiteId site = device.find_site(tile, local);
  if (site.valid()) return site;
  std::vector<std::string> names;
  for (const SiteId id : device.sites_in(tile)) names.push_back(site_name(device, id));
  throw InputError(unknown_name("site", name, names));
}

SwitchId parse_switch(const Device& device, std::string_view from, std::string_view to) {
  const SegmentId start = parse_segment(device, from);
  const SegmentId end = parse_segment(device, to);
  const WireId source = device.wire_of(start);
  const WireId destination = device.wire_of(end);
  const SwitchId found = device.find_switch(source, destination);
  if (found.valid()) return device[found].has_twin ? pick_twin(device, start, end) : found;

  std::string message = fmt::format("no switch leads from {} to {}", quote(from), quote(to));
  if (device.find_switch(destination, source).valid()) {
    throw InputError(message + "; there is one in the other direction");
  }
  std::vector<std::string> sources;
  for (const SwitchId id : device.switches_at(destination)) {
    const Switch& candidate = device[id];
    if (device.wire_of(candidate.to) == destination) {
      sources.push_back(segment_name(device, candidate.from));
    } else if (candidate.two_way()) {
      sources.push_back(segment_name(device, candidate.to));
    }
  }
  if (!sources.empty())
    message += fmt::format("; one leads there from {}", quote(nearest(from, sources)));
  throw InputError(message);
}

}  // namespace fabfault
