#include "bist/families/virtex/local/tile_graph.h"

#include <fmt/format.h>

#include <map>

namespace fabfault::local {
namespace {

using Sort = TileGraph::Sort;

// The nodes of the lines, by name.
std::map<std::string, TileGraph::Node> line_nodes() {
  constexpr int kFirstHex = 2 * virtex::kSingles;
  constexpr int kFirstGlobal = kFirstHex + 4;
  constexpr int kFirstMux = kFirstGlobal + 4;
  constexpr int kHexLength = 6;
  std::map<std::string, TileGraph::Node> named;
  for (int n = 0; n < virtex::kSingles; ++n) {
    for (const char side : {'W', 'E'})
      named[fmt::format("SINGLE_{}_{}", side, n)] = {Sort::Horizontal, n, side == 'E'};
    for (const char side : {'S', 'N'})
      named[fmt::format("SINGLE_{}_{}", side, n)] = {Sort::Vertical, virtex::kSingles + n,
                                                     side == 'N'};
  }
  for (int n = 0; n < 4; ++n) {
    for (int tap = 0; tap <= kHexLength; ++tap)
      named[fmt::format("HEX_V{}_{}", tap, n)] = {Sort::Hex, kFirstHex + n, tap == 0};
    named[fmt::format("GCLK_{}", n)] = {Sort::Global, kFirstGlobal + n};
  }
  for (int n = 0; n < virtex::kOutputMuxes; ++n) {
    named[fmt::format("OMUX_{}", n)] = {Sort::OutputMux, kFirstMux + n};
    for (const char side : {'W', 'E'})
      named[fmt::format("OMUX_{}{}", side, n)] = {Sort::NeighboursMux, kFirstMux + n};
  }
  return named;
}

// The hex lines serve only to bring signals from the harness.
bool is_local(const TileGraph::Node& from, const TileGraph::Node& to) {
  if (to.sort == Sort::Hex) return from.sort == Sort::Hex && from.number == to.number;
  return from.sort != Sort::Hex || to.sort == Sort::Pin;
}

}  // namespace

TileGraph::TileGraph(const Device& device) : first_switches(device.tiles().size()) {
  for (const SwitchId id : device.switches()) {
    SwitchId& first = first_switches[device[id].tile.index()];
    if (!first.valid()) first = id;
  }
  const TileId tile = device.tile_at(device.rows() / 2, device.columns() / 2);
  std::map<SegmentId, int> node_at;
  const auto add = [&](SegmentId segment, const Node& node) {
    nodes.push_back(node);
    return node_at[segment] = static_cast<int>(nodes.size() - 1);
  };
  for (const auto& [name, node] : line_nodes()) {
    if (const SegmentId segment = device.find_segment(tile, name); segment.valid())
      add(segment, node);
  }
  for (int n = 0; n < 2; ++n) {
    const SiteId slice = device.find_site(tile, fmt::format("SLICE{}", n));
    const SiteId buffer = device.find_site(tile, fmt::format("TBUF{}", n));
    for (std::uint32_t pin = 0; pin < kSlicePins; ++pin)
      pins[slice_pin(n, pin)] = add(device.pins(slice)[pin], {Sort::Pin, slice_pin(n, pin)});
    for (const auto pin : {virtex::tbuf::I, virtex::tbuf::T})
      pins[buffer_pin(n, pin)] = add(device.pins(buffer)[pin], {Sort::Pin, buffer_pin(n, pin)});
    for (std::uint32_t pin = virtex::slice::X; pin <= virtex::slice::Yb; ++pin)
      outputs[slice_output(n, pin)] =
          add(device.pins(slice)[pin], {Sort::Output, slice_output(n, pin)});
  }

  const auto add_hop = [&](const Hop& hop) {
    if (!is_local(nodes[hop.from], nodes[hop.to])) return;
    nodes[hop.from].out.push_back(static_cast<int>(hops.size()));
    nodes[hop.to].in.push_back(static_cast<int>(hops.size()));
    hops.push_back(hop);
  };
  const std::uint32_t first = first_switches[tile.index()].index();
  for (std::uint32_t n = 0; device[SwitchId(first + n)].tile == tile; ++n) {
    const Switch& each = device[SwitchId(first + n)];
    if (!node_at.contains(each.from) || !node_at.contains(each.to)) continue;
    add_hop({node_at[each.from], node_at[each.to], n});
    if (each.two_way()) add_hop({node_at[each.to], node_at[each.from], n, true});
  }
}

}  // namespace fabfault::local
