#include <algorithm>
#include <cstdlib>
#include <set>

#include "bist/schemes.h"
#include "claims/spec/spec_parts.h"
#include "fabric/catalog.h"
#include "fabric/names.h"
#include "faults/routing_faults.h"
#include "faults/universe.h"
#include "sim/test_folder.h"
#include "support/text/text.h"

namespace fabfault::spec {
namespace {

std::vector<Test> read_tests(const Json& root, const Device& device, Spec& spec) {
  const Json* const scheme = root.optional("scheme");
  if (const Json* const folder = root.optional("tests")) {
    if (scheme != nullptr) scheme->refuse("'scheme' does not go with 'tests'");
    const std::string path = pass_on("--tests", path_of(*folder), spec);
    return at_place(folder->place(), [&] { return read_test_folder(device, path).tests; });
  }
  const std::vector<std::string> names = scheme_names(device);
  const std::vector<std::string_view> choices(names.begin(), names.end());
  const std::string& name = names[scheme == nullptr ? 0 : choice_of(*scheme, "scheme", choices)];
  return generate_tests(device, pass_on("--scheme", name, spec));
}

std::vector<Test> chosen_tests(const Json& root, std::vector<Test> tests, Spec& spec) {
  const Json* const name = root.optional("tc");
  if (name == nullptr) return tests;
  std::vector<std::string> names;
  for (Test& test : tests) {
    if (test.name != name->text()) {
      names.push_back(test.name);
      continue;
    }
    pass_on("--tc", test.name, spec);
    return {std::move(test)};
  }
  name->refuse(unknown_name("TC", name->text(), names));
}

// An item is a tile, or two corners such as R1C1:R2C3.
std::set<TileId> read_tiles(const Json& items, const Device& device) {
  std::set<TileId> tiles;
  for (const Json& item : one_or_more(items)) {
    const std::vector<std::string_view> corners = split(item.text(), ':');
    if (corners.size() > 2) item.refuse(quote(item.text()) + " has more than two corners");
    const auto corner = [&](std::string_view name) {
      return device[at_place(item.place(), [&] { return parse_tile(device, trim(name)); })];
    };
    const Tile a = corner(corners.front());
    const Tile b = corner(corners.back());
    for (int row = std::min(a.row, b.row); row <= std::max(a.row, b.row); ++row) {
      for (int at = std::min(a.column, b.column); at <= std::max(a.column, b.column); ++at)
        tiles.insert(device.tile_at(row, at));
    }
  }
  return tiles;
}

std::set<WireId> read_wires(const Json& items, const Device& device) {
  std::set<WireId> wires;
  for (const Json& item : one_or_more(items)) {
    const std::string& name = item.text();
    wires.insert(
        device.wire_of(at_place(item.place(), [&] { return parse_segment(device, name); })));
  }
  return wires;
}

void add_wire_bridges(const Json& groups, const Device& device, KindSet kinds, Spec& spec) {
  for (const Json& group : one_or_more(groups)) {
    const std::set<WireId> wires = read_wires(group, device);
    std::set<WireId> bridged;
    for (auto first = wires.begin(); first != wires.end(); ++first) {
      for (auto second = std::next(first); second != wires.end(); ++second) {
        const auto site = bridge_site(device, *first, *second);
        if (!site) continue;
        bridged.insert({*first, *second});
        for (const std::string_view kind : kind_names(kinds))
          spec.candidates.emplace_back(
              WireBridge{site->first, site->second, parse_kind(kind) == FaultKind::BridgeAnd});
      }
    }
    if (bridged.empty())
      group.refuse("each item of 'bridges' is a list of wires, of which two are neighbours");
    for (const Json& name : one_or_more(group)) {
      if (!bridged.contains(device.wire_of(parse_segment(device, name.text()))))
        name.refuse(quote(name.text()) + " is the neighbour of no other wire in its list");
    }
  }
}

// A bridge has one name, from the first tile in which its wires are neighbours, but it may lie in
// any of those tiles.
bool bridge_can_lie_in(const Device& device, const Fault& bridge, const std::set<TileId>& tiles) {
  const auto [first, second] = ends_of(device, bridge);
  for (const SegmentId a : device.segments_of(device.wire_of(first))) {
    if (device[a].track == Segment::kNoTrack || !tiles.contains(device[a].tile)) continue;
    for (const SegmentId b : device.segments_of(device.wire_of(second))) {
      if (device[b].tile == device[a].tile && device[b].track != Segment::kNoTrack &&
          std::abs(device[a].track - device[b].track) == 1)
        return true;
    }
  }
  return false;
}

void add_region(const Json& root, const Device& device, KindSet kinds, Spec& spec) {
  const Json* const tile_names = root.optional("tiles");
  const Json* const wire_names = root.optional("wires");
  if (tile_names == nullptr && wire_names == nullptr)
    root.refuse("a device needs a region: 'tiles', 'wires' or both");
  const auto tiles = tile_names == nullptr ? std::set<TileId>() : read_tiles(*tile_names, device);
  const auto wires = wire_names == nullptr ? std::set<WireId>() : read_wires(*wire_names, device);
  const auto is_on_wires = [&](const Fault& fault) {
    if (fault.is<SiteDefect>()) return false;
    const auto [from, to] = ends_of(device, fault);
    return wires.contains(device.wire_of(from)) && wires.contains(device.wire_of(to));
  };
  const auto is_in_tiles = [&](const Fault& fault) {
    if (fault.is<WireBridge>()) return bridge_can_lie_in(device, fault, tiles);
    if (!fault.is<StuckWire>()) return tiles.contains(fault_tile(device, {&fault, 1}));
    for (const SegmentId segment : device.segments_of(fault.as<StuckWire>().wire)) {
      if (tiles.contains(device[segment].tile)) return true;
    }
    return false;
  };
  const FaultList universe = fault_universe(device, kinds);
  for (std::size_t n = 0; n < universe.size(); ++n) {
    const Fault& fault = universe[n][0];
    if ((tiles.empty() || is_in_tiles(fault)) && (wires.empty() || is_on_wires(fault)))
      spec.candidates.push_back(fault);
  }
}

// A verdict must not seem to cover a wire that it says nothing of.
void check_wires_have_faults(const Json& names, const Device& device, const Spec& spec) {
  std::set<WireId> touched;
  for (const Fault& fault : spec.candidates) {
    const auto [from, to] = ends_of(device, fault);
    touched.insert({device.wire_of(from), device.wire_of(to)});
  }
  for (const Json& name : one_or_more(names)) {
    if (!touched.contains(device.wire_of(parse_segment(device, name.text()))))
      name.refuse("no fault of these kinds within the region touches " + quote(name.text()));
  }
}

}  // namespace

void read_device_part(const Json& root, KindSet kinds, Spec& spec) {
  const Json& name = root.required("device");
  const std::string& part = name.text();
  const auto device =
      std::make_shared<const Device>(at_place(name.place(), [&] { return make_device(part); }));
  pass_on("--device", device->name(), spec);
  at_place(root.required("kinds").place(), [&] { DeviceFaults(*device).check_kinds(kinds); });
  const KindSet bridges = kinds & kBridges;
  const Json* const groups = root.optional("bridges");
  const KindSet in_region = groups == nullptr ? kinds : kinds & ~bridges;
  if (in_region.any()) add_region(root, *device, in_region, spec);
  if (groups != nullptr) add_wire_bridges(*groups, *device, bridges, spec);
  if (in_region.none()) refuse_unused(root, {"tiles", "wires"});
  if (const Json* const wires = root.optional("wires"))
    check_wires_have_faults(*wires, *device, spec);

  std::vector<Test> tests = chosen_tests(root, read_tests(root, *device, spec), spec);
  const Logic undriven = pass_on_logic(root, "undriven", Logic::Zero, spec);
  at_place(name.place(), [&] { check_fault_free(*device, tests, {.undriven = undriven}); });
  spec.trial = std::make_unique<prover::FabricTrial>(device, std::move(tests), undriven);
}

}  // namespace fabfault::spec
