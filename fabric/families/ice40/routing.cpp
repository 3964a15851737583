// The wires and switches of an iCE40.
#include <fmt/format.h>

#include <algorithm>
#include <climits>
#include <cstdlib>

#include "fabric/families/ice40/assembly.h"
#include "support/error.h"
#include "support/text/text.h"

namespace fabfault::ice40 {
namespace {

constexpr std::string_view kGlobalPrefix = "glb_netwk_";
constexpr int kTracksPerBundle = 64;
// The cascade bit of logic cell n is in this column of row 2n.
constexpr int kCascadeColumn = 50;

// A name by which a neighbour reads a wire that does not pass through it.
bool is_tap(std::string_view name) {
  return name.starts_with("neigh_op") || name.starts_with("logic_op") ||
         name.starts_with("sp4_r_v_b");
}

std::string_view class_of_wire(std::string_view name) {
  const auto has = [&](std::string_view part) { return name.find(part) != std::string::npos; };
  if (has("sp4") || has("span4")) return "span4";
  if (has("sp12") || has("span12")) return "span12";
  if (has("local")) return "local";
  if (has("glb_")) return "global";
  if (has("PAD") || has("IBUF")) return "pad";
  if (has("cout") || has("carry")) return "carry";
  const bool is_output = name.ends_with("/out") || has("/lout") || has("D_IN") || has("RDATA");
  return is_output || has("_op_") || has("mult/") ? "output" : "pin";
}

class WireMaker {
 public:
  explicit WireMaker(Assembly& assembly) : assembly_(assembly) {}

  // A wire has one segment in a tile. Each joins the nearest before it, and taps come last.
  WireId add(std::vector<ChipDb::Named> stops) {
    const auto rank = [](const ChipDb::Named& stop) {
      return is_tap(stop.name) ? 2 : stop.name == "fabout" || stop.name.ends_with("cout") ? 0 : 1;
    };
    std::stable_sort(stops.begin(), stops.end(),
                     [&](const auto& a, const auto& b) { return rank(a) < rank(b); });
    std::vector<ChipDb::Named> placed;
    std::vector<DeviceBuilder::Fork> forks;
    while (!stops.empty()) {
      const auto [next, previous] = nearest_pair(stops, placed);
      const ChipDb::Named stop = placed.emplace_back(stops[next]);
      forks.push_back({assembly_.tile_of(stop), assembly_.builder.intern_name(own_name(stop.name)),
                       track_of(stop.name), previous});
      std::erase_if(stops, [&](const auto& each) { return each.x == stop.x && each.y == stop.y; });
    }
    return assembly_.builder.add_wire(assembly_.builder.intern_class(class_of_wire(placed[0].name)),
                                      forks);
  }

 private:
  static std::pair<std::size_t, std::uint32_t> nearest_pair(std::span<const ChipDb::Named> left,
                                                            std::span<const ChipDb::Named> placed) {
    std::pair<std::size_t, std::uint32_t> best;
    int least = INT_MAX;
    for (std::size_t n = 0; n < left.size() && (n == 0 || !is_tap(left[n].name)); ++n) {
      for (std::uint32_t other = 0; other < placed.size(); ++other) {
        if (other > 0 && is_tap(placed[other].name)) break;
        const int distance =
            std::abs(left[n].x - placed[other].x) + std::abs(left[n].y - placed[other].y);
        if (distance < least) std::tie(least, best) = std::pair(distance, std::pair(n, other));
      }
    }
    return best;
  }

  // Wires are neighbours if their names differ only by one in the last number.
  std::int16_t track_of(std::string_view name) {
    const std::size_t cut = name.rfind('_') + 1;
    const std::optional<std::uint64_t> number = parse_unsigned(name.substr(cut));
    const bool is_bundled =
        name.starts_with("sp") || name.starts_with("local_") || name.starts_with(kGlobalPrefix);
    if (!is_bundled || is_tap(name) || !number || *number + 1 >= kTracksPerBundle)
      return Segment::kNoTrack;
    const std::size_t bundle =
        bundles_.try_emplace(name.substr(0, cut), bundles_.size()).first->second;
    return static_cast<std::int16_t>(bundle * kTracksPerBundle + *number);
  }

  Assembly& assembly_;
  std::map<std::string_view, std::size_t> bundles_;
};

// The database has one net for a trunk and all the stretches behind its column buffers.
WireId add_global(Assembly& assembly, WireMaker& maker, std::uint32_t net, int number) {
  const ChipDb& db = assembly.db;
  std::vector<ChipDb::Named> stops = db.nets[net];
  std::erase_if(stops, [](const auto& stop) { return !stop.name.starts_with(kGlobalPrefix); });
  // The database lists buffers for the smallest die, which has none.
  if (db.die == "384") return maker.add(stops);

  const std::string function = fmt::format("ColBufCtrl.{}", stops[0].name);
  const std::string trunk_name = fmt::format("glb_trunk_{}", number);
  std::map<TileId, TileId> buffer_of;
  for (const auto& [buffer, served] : db.column_buffers)
    buffer_of[assembly.tile_of(served)] = assembly.tile_of(buffer);
  std::map<TileId, std::vector<ChipDb::Named>> stretches;
  std::vector<ChipDb::Named> trunk;
  for (const ChipDb::Spot& entry : db.fabric_to_global) {
    if (entry.z == number) trunk.push_back({entry.x, entry.y, trunk_name});
  }
  for (const auto& [pad, global] : db.pad_to_global) {
    if (global == number) trunk.push_back({pad.x, pad.y, trunk_name});
  }
  for (const ChipDb::Named& stop : stops) {
    const TileId buffer = buffer_of[assembly.tile_of(stop)];
    if (buffer.valid() && !assembly.bits_of(buffer, function).empty()) {
      stretches[buffer].push_back(stop);
    } else {
      trunk.push_back({stop.x, stop.y, trunk_name});
    }
  }
  for (auto& [buffer, stretch] : stretches) {
    const Tile& tile = assembly.device()[buffer];
    trunk.push_back({tile.column, tile.row, trunk_name});
    std::stable_partition(stretch.begin(), stretch.end(), [&](const auto& stop) {
      return stop.x == tile.column && stop.y == tile.row;
    });
  }
  const WireId wire = maker.add(trunk);
  for (const auto& [buffer, stretch] : stretches) {
    const WireId leaf = maker.add(stretch);
    assembly.branches.push_back({wire, leaf, buffer, assembly.bit_of(buffer, function)});
    for (const ChipDb::Named& stop : stretch) assembly.leaves[{net, assembly.tile_of(stop)}] = leaf;
  }
  return wire;
}

class MuxMaker {
 public:
  explicit MuxMaker(Assembly& assembly) : assembly_(assembly), layout_(assembly.layout) {}

  void start(std::vector<BitId> bits) {
    layout_.muxes.push_back({std::move(bits), {layout_.codes.size(), 0}});
    for (const BitId bit : layout_.muxes.back().bits) claim(bit);
  }

  void add(std::uint8_t code, TileId tile, SegmentId from, SegmentId to) {
    const Device& device = assembly_.device();
    const auto class_at = [&](SegmentId end) -> const std::string& {
      return device.resource_classes()[device[device.wire_of(end)].resource_class];
    };
    const bool is_span = class_at(to).starts_with("span");
    const std::string_view name = is_span
                                      ? class_at(from) == "output" ? "span-driver" : "span-switch"
                                  : class_at(to) == "local"  ? "local-mux"
                                  : class_at(to) == "global" ? "global"
                                                             : "pin-mux";
    assembly_.builder.add_switch(name, is_span ? SwitchKind::OneWay : SwitchKind::MuxInput, tile,
                                 from, to);
    layout_.codes.push_back(code);
    IdRange<SwitchId>& inputs = layout_.muxes.back().inputs;
    inputs = {inputs.front().index(), inputs.size() + 1};
  }

  // The cascade bit makes the mux that was started last take the previous table, in place of its
  // local track. A cell in the lowest logic tile has no previous table, and then gets nothing.
  void add_cascade(TileId tile, int cell, SegmentId to) {
    Layout::Mux& mux = layout_.muxes.back();
    if (layout_.tiles[tile.index()].columns <= kCascadeColumn || mux.bits.size() >= CHAR_BIT)
      throw InputError("its logic tiles have no room for the cascade bits");
    mux.overriding = 1U << mux.bits.size();
    claim(mux.bits.emplace_back(layout_.bit_at(tile, {2 * cell, kCascadeColumn})));
    const SegmentId from = assembly_.device().find_segment(
        tile, cell == 0 ? std::string(kCascadeIn) : fmt::format("LUTFF_{}_LOUT", cell - 1));
    if (from.valid()) add(static_cast<std::uint8_t>(mux.overriding), tile, from, to);
  }

 private:
  void claim(BitId bit) {
    if (layout_.mux_of_bit[bit.index()].valid())
      throw InputError(fmt::format("two muxes share the bit {}", layout_.name_of(bit)));
    layout_.mux_of_bit[bit.index()] = Id<Layout::Mux>(layout_.muxes.size() - 1);
  }

  Assembly& assembly_;
  Layout& layout_;
};

bool is_logic_tile(const Layout& layout, TileId tile) {
  return tile.valid() && layout.tiles[tile.index()].type == "logic_tile";
}

// The logic cell whose third input has this name.
std::optional<int> cell_with_cascade_at(std::string_view name) {
  constexpr std::string_view kPrefix = "lutff_";
  if (!name.starts_with(kPrefix) || !name.ends_with("/in_2")) return std::nullopt;
  const int cell = name[kPrefix.size()] - '0';
  return cell >= 0 && cell < kTileRows / 2 ? std::optional(cell) : std::nullopt;
}

// A bit outside the tiles gives a trunk to the input buffer of its pad, or on some dies to an
// oscillator.
void add_trunk_source(Assembly& assembly, MuxMaker& maker, const ChipDb::Spot& entry) {
  const ChipDb& db = assembly.db;
  const std::string global = fmt::format("{}{}", kGlobalPrefix, entry.z);
  const auto address = db.extra_bits.find(fmt::format("padin_glb_netwk.{}", entry.z));
  if (!assembly.trunks.contains(entry.z) || address == db.extra_bits.end())
    throw InputError(global + " lacks its net or its bit");
  const WireId trunk = assembly.trunks.at(entry.z);
  const TileId tile = assembly.tile_of(entry);
  Layout& layout = assembly.layout;
  layout.extra_bits.push_back({"PADIN_" + own_name(global), address->second, tile});
  layout.mux_of_bit.emplace_back();
  maker.start({BitId(layout.bit_count() - 1)});
  maker.add(0, tile, assembly.segment_named(tile, "fabout"), assembly.segment_of(trunk, tile));

  for (const ChipDb::HardBlock& block : db.hard_blocks) {
    for (const auto& [key, port] : block.ports) {
      if (port.name != global) continue;
      if (assembly.has(block))
        maker.add(1, tile, assembly.global_output_of(block), assembly.segment_of(trunk, tile));
      return;
    }
  }
  for (const auto& [pad, number] : db.pad_to_global) {
    const TileId at = assembly.tile_of(pad);
    const SegmentId from = assembly.device().find_segment(at, fmt::format("IO_{}_IBUF", pad.z));
    if (number == entry.z && from.valid()) maker.add(1, at, from, assembly.segment_of(trunk, at));
  }
}

}  // namespace

void Assembly::add_wires() {
  WireMaker maker(*this);
  for (std::uint32_t net = 0; net < db.nets.size(); ++net) {
    const std::vector<ChipDb::Named>& stops = db.nets[net];
    const auto global = std::find_if(stops.begin(), stops.end(), [](const auto& stop) {
      return stop.name.starts_with(kGlobalPrefix);
    });
    if (global == stops.end()) {
      layout.wire_of_net.push_back(maker.add(stops));
    } else {
      const int number = global->name.back() - '0';
      layout.wire_of_net.push_back(trunks[number] = add_global(*this, maker, net, number));
    }
  }
  for (const auto& [cell, control] : db.input_controls)
    maker.add({{cell.x, cell.y, cell.z == 0 ? "io_0/PAD" : "io_1/PAD"}});
  for (const auto& [cell, control] : db.input_controls)
    maker.add({{cell.x, cell.y, cell.z == 0 ? "io_0/IBUF" : "io_1/IBUF"}});
  for (const TileId tile : device().tiles()) {
    if (!is_logic_tile(layout, tile)) continue;
    const int x = device()[tile].column;
    const int y = device()[tile].row;
    std::vector<ChipDb::Named> stops = {{x, y, "lutff_7/lout"}};
    if (is_logic_tile(layout, device().tile_at(y + 1, x))) stops.push_back({x, y + 1, kCascadeIn});
    maker.add(stops);
  }
  for (const std::vector<ChipDb::Named>& stops : wires_of_blocks()) maker.add(stops);
  builder.finish_wires();
}

void Assembly::add_switches() {
  MuxMaker maker(*this);
  for (const ChipDb::Mux& mux : db.muxes) {
    const TileId tile = tile_of(mux);
    const auto end_on = [&](std::uint32_t net) {
      const auto leaf = leaves.find({net, tile});
      return segment_of(leaf != leaves.end() ? leaf->second : layout.wire_of_net[net], tile);
    };
    // That one is a setting of the tile's site, since it can also give a constant.
    if (db.nets[mux.net][0].name == "carry_in_mux") continue;
    const std::optional<int> cell =
        is_logic_tile(layout, tile) ? cell_with_cascade_at(db.nets[mux.net][0].name) : std::nullopt;
    // The database has the cascade as a second mux on that wire. Here it is part of the first.
    if (cell && mux.bits.size() == 1) continue;
    std::vector<BitId> bits;
    bits.reserve(mux.bits.size());
    for (const TileBit bit : mux.bits) bits.push_back(layout.bit_at(tile, bit));
    maker.start(std::move(bits));
    const SegmentId output = end_on(mux.net);
    for (const auto& [code, net] : mux.inputs) maker.add(code, tile, end_on(net), output);
    if (cell) maker.add_cascade(tile, *cell, output);
  }
  for (const Branch& branch : branches) {
    maker.start({branch.bit});
    maker.add(1, branch.tile, segment_of(branch.trunk, branch.tile),
              device()[branch.leaf].first_segment);
  }
  for (const ChipDb::Spot& entry : db.fabric_to_global) add_trunk_source(*this, maker, entry);
}

}  // namespace fabfault::ice40
