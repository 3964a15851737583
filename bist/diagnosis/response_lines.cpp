#include "bist/diagnosis/response_lines.h"

#include <algorithm>
#include <set>

#include "fabric/catalog.h"
#include "support/graph/disjoint_sets.h"

namespace fabfault::diagnosis {
namespace {

// A pull-up alone makes no bus.
std::vector<WireId> buffer_outputs(const Device& device, const Configuration& configuration) {
  std::vector<WireId> wires;
  for (const auto& [site, settings] : configuration.sites) {
    const std::vector<PinKind>& pins = device[site].kind->pins;
    for (std::size_t n = 1; n < pins.size(); ++n) {
      if (pins[n].role == PinRole::BusOutput && pin_drives(pins[n], settings))
        wires.push_back(device.wire_of(device.pins(site)[n]));
    }
  }
  return wires;
}

void tap_buses(const Device& device, const Test& test, std::vector<ResponseLine>& lines) {
  DisjointSets nets(device.wires().size());
  for (const SwitchId id : test.configuration.switches) {
    if (device[id].two_way())
      nets.join(device.wire_of(device[id].from).index(), device.wire_of(device[id].to).index());
  }
  const auto net_of = [&](SegmentId segment) { return nets.find(device.wire_of(segment).index()); };
  std::set<std::size_t> unread;
  for (const WireId wire : buffer_outputs(device, test.configuration))
    unread.insert(nets.find(wire.index()));
  for (const ResponseLine& line : lines) unread.erase(net_of(line.segment));
  for (const TileId tile : device.tiles()) {
    if (!device[tile].periphery || unread.empty()) continue;
    for (const SegmentId segment : device.segments_in(tile)) {
      if (unread.erase(net_of(segment)) != 0) lines.push_back({segment});
    }
  }
}

}  // namespace

std::vector<ResponseLine> response_lines(const Device& device, const Test& test) {
  std::vector<ResponseLine> lines;
  for (const Connection& read : test.reads) {
    const auto is_it = [&](const Observation& observation) { return observation.net == read.net; };
    if (test.has_harness() || std::any_of(test.observed.begin(), test.observed.end(), is_it))
      lines.push_back({read.segment, read.net});
  }
  if (!test.has_harness()) return lines;
  tap_buses(device, test, lines);

  const auto is_in_east = [&](const ResponseLine& line) {
    return device[device[line.segment].tile].column >= device.columns() / 2;
  };
  // One BIST for a whole half reads it just across the middle, and so on one side only.
  if (!configuration_memory(device).fits_two_recorders ||
      std::all_of(lines.begin(), lines.end(), is_in_east))
    return lines;
  for (ResponseLine& line : lines) line.recorder = is_in_east(line) ? 1 : 0;
  return lines;
}

}  // namespace fabfault::diagnosis
