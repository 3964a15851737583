#include "fabric/families/imported/assembly.h"

#include <fmt/format.h>

#include <algorithm>

#include "fabric/device_builder.h"
#include "fabric/families/imported/ports.h"
#include "fabric/families/imported/site_kinds.h"
#include "support/text/text.h"

namespace fabfault::imported {
namespace {

DeviceBuilder start_device(const std::string& name, const Floorplan& floorplan) {
  return {name, std::string(kFamily), floorplan.rows(), floorplan.columns(),
          [&](int row, int column) {
            return Tile{fmt::format("X{}Y{}", column, row), row, column,
                        row == 0 || column == 0 || row + 1 == floorplan.rows() ||
                            column + 1 == floorplan.columns()};
          }};
}

class DeviceAssembler {
 public:
  explicit DeviceAssembler(const std::shared_ptr<ImportedFabric>& made)
      : made_(*made),
        flat_(made->flat),
        floorplan_(flat_),
        partition_(flat_, made->storage, floorplan_),
        builder_(start_device(made->description.name, floorplan_)),
        wire_names_(builder_.device().tiles().size()),
        site_names_(wire_names_.size()) {
    builder_.attach(made);
    made_.columns = floorplan_.columns();
    made_.dead_nets = partition_.dead_nets;
    made_.undriven_nets = partition_.undriven_nets;
    made_.port_places.assign(flat_.ports.size(), kNone);
  }

  Device assemble() && {
    for (std::uint32_t site = 0; site < partition_.sites().size(); ++site) {
      ShapedSite shaped = shape_site(flat_, made_.storage, partition_, block_ports_, site);
      const ShapeKind& kind = kinds_.kind_of(shaped);
      const std::uint32_t tile = partition_.tile_of(shaped.gates.front());
      sites_.push_back({std::move(shaped), &kind, tile == kNone ? 0 : tile});
      sites_.back().pins.resize(kind.kind->pins.size());
    }
    name_blocks();
    for (Placed& site : sites_) add_wires_of(site);
    add_input_wires();
    place_bits();
    add_load_lines();
    builder_.finish_wires();
    for (std::uint32_t site = 0; site < sites_.size(); ++site) add_site(site);
    for (std::uint32_t n = 0; n < flat_.ports.size(); ++n) {
      if (!flat_.ports[n].segment.valid()) continue;
      made_.port_places[n] = static_cast<std::uint32_t>(made_.ports.size());
      made_.ports.push_back(flat_.ports[n]);
    }
    return std::move(builder_).finish();
  }

 private:
  struct Placed {
    ShapedSite shaped;
    const ShapeKind* kind = nullptr;
    std::uint32_t tile = 0;
    std::string name;
    std::vector<SegmentId> pins;
  };
  struct Stretch {
    std::uint32_t tile = 0;
    std::uint32_t previous = 0;
    const Floorplan::Alias* alias = nullptr;
  };

  // The largest site of a BEL has the name of its instance, and so has a mux that is a block of its
  // own. The others are named after the wires that they drive.
  void name_blocks() {
    std::map<std::uint32_t, std::vector<Placed*>> by_block;
    for (Placed& site : sites_) {
      if (!site.kind->kind->parts.empty()) by_block[site.shaped.block].push_back(&site);
    }
    for (const auto& [block, members] : by_block) {
      Placed& largest = **std::ranges::max_element(
          members, {}, [](const Placed* site) { return site->shaped.gates.size(); });
      if ((largest.kind->is_routing && members.size() > 1) ||
          largest.shaped.bits.size() == largest.shaped.gates.size())
        continue;
      largest.name = unique_name(floorplan_.local_name(block), site_names_[largest.tile]);
    }
  }

  void add_wires_of(Placed& site) {
    const std::vector<std::uint32_t>& outputs = site.shaped.shape.outputs;
    for (std::size_t n = 0; n < outputs.size(); ++n) {
      const Gate& gate = flat_.gates[site.shaped.gates[outputs[n]]];
      const std::size_t pin = site.shaped.inputs.size() + n;
      const std::string name =
          site.name.empty() ? floorplan_.local_name(made_.storage.blocks[gate.scope]) : site.name;
      site.pins[pin] =
          add_wire(gate.output, site.tile, name + '_' + site.kind->kind->pins[pin].name);
      if (gate.type == GateType::Pad) flat_.ports[gate.detail].segment = site.pins[pin];
      if (gate.type != GateType::Pad && !site.shaped.inputs.empty() &&
          !site.kind->kind->parts.empty())
        made_.site_outputs.push_back(partition_.named_from(gate.output));
    }
    if (!site.name.empty()) return;
    const Device& device = builder_.device();
    site.name = unique_name(device.local_name(device[site.pins[site.shaped.inputs.size()]].name),
                            site_names_[site.tile]);
  }

  // A port's wire starts in the first tile that it reaches.
  void add_input_wires() {
    for (std::uint32_t number = 0; number < flat_.gates.size(); ++number) {
      const Gate& gate = flat_.gates[number];
      if (gate.type != GateType::Input || !partition_.is_live(number)) continue;
      std::uint32_t reader = number;
      while (partition_.tile_of(reader) == kNone && flat_.gates[reader].output >= kFirstNet &&
             !partition_.readers_of(flat_.gates[reader].output).empty())
        reader = partition_.readers_of(flat_.gates[reader].output).front();
      FlatPort& port = flat_.ports[gate.detail];
      const std::uint32_t tile = partition_.tile_of(reader);
      port.segment = add_wire(gate.output, tile == kNone ? 0 : tile, plain_name(port.name));
    }
  }

  // Follows the net through the buffers that are no sites, and attaches the pins on the way.
  void trace(Net net, std::uint32_t here, std::size_t first, std::vector<Stretch>& stretches) {
    const Floorplan::Alias* const alias = floorplan_.alias_of(net, stretches[here].tile);
    const Floorplan::Alias*& own = stretches[here].alias;
    if (own == nullptr || (here == 0 && !own->is_port && alias != nullptr && alias->is_port))
      own = alias;
    const std::size_t earlier = stretches.size();
    for (const std::uint32_t reader : partition_.readers_of(net)) {
      const std::uint32_t site = partition_.site_of(reader);
      if (site != kNone && partition_.is_inside(net, site)) continue;
      const std::uint32_t tile = partition_.tile_of(reader);
      std::uint32_t there = here;
      if (tile != kNone && tile != stretches[here].tile) {
        const auto known = std::find_if(
            stretches.begin() + static_cast<std::ptrdiff_t>(std::min<std::size_t>(earlier, 1)),
            stretches.end(), [&](const Stretch& each) { return each.tile == tile; });
        there = static_cast<std::uint32_t>(known - stretches.begin());
        if (there == stretches.size())
          stretches.push_back({tile, here, floorplan_.alias_of(net, tile)});
      }
      const Gate& gate = flat_.gates[reader];
      if (gate.type == GateType::Output) {
        flat_.ports[gate.detail].segment = SegmentId(first + there);
      } else if (site == kNone) {
        trace(gate.output, there, first, stretches);
      } else {
        const std::vector<Net>& inputs = sites_[site].shaped.inputs;
        const auto pin = std::ranges::find(inputs, partition_.stem_of(net));
        if (pin != inputs.end()) sites_[site].pins[pin - inputs.begin()] = SegmentId(first + there);
      }
    }
  }

  SegmentId add_wire(Net stem, std::uint32_t tile, const std::string& name) {
    const std::size_t first = builder_.device().segments().size();
    std::vector<Stretch> stretches = {{tile}};
    trace(stem, 0, first, stretches);
    std::vector<DeviceBuilder::Fork> forks;
    for (const auto& [at, previous, alias] : stretches) {
      const int track =
          alias == nullptr || alias->track > INT16_MAX ? Segment::kNoTrack : alias->track;
      forks.push_back({TileId(at),
                       builder_.intern_name(
                           unique_name(alias == nullptr ? name : alias->name, wire_names_[at])),
                       static_cast<std::int16_t>(track), previous});
    }
    builder_.add_wire(builder_.intern_class(forks.size() > 1 ? "wire" : "local"), forks);
    made_.wire_nets.push_back(partition_.named_from(stem));
    return SegmentId(first);
  }

  void place_bits() {
    made_.tile_bits.resize(wire_names_.size());
    for (const StoredBit& bit : made_.storage.bits) {
      const std::uint32_t tile = floorplan_.tile_of(bit.scope);
      made_.bit_tiles.emplace_back(tile == kNone ? 0 : tile);
      made_.tile_bits[made_.bit_tiles.back().index()].emplace_back(made_.bit_tiles.size() - 1);
    }
    made_.mux_of_bit.resize(made_.storage.bits.size());
  }

  void add_load_lines() {
    const Storage& storage = made_.storage;
    std::vector<std::size_t> links(wire_names_.size());
    made_.loaded_bits = storage.loaded_bits;
    for (const auto& [net, line, next_bit] : storage.nets) {
      const TileId tile = made_.bit_tiles[next_bit];
      const StoredBit& bit = storage.bits[next_bit];
      const std::string name =
          line.role == LoadLine::Role::Data ? fmt::format("FRAME_DATA{}", bit.line % kBitsPerRow)
          : line.role == LoadLine::Role::Strobe
              ? fmt::format("FRAME_STROBE{}", bit.frame % storage.protocol.frames_per_column)
              : fmt::format("CHAIN{}", links[tile.index()]++);
      const DeviceBuilder::Fork fork{
          tile, builder_.intern_name(unique_name(name, wire_names_[tile.index()]))};
      made_.load_lines[builder_.add_wire(builder_.intern_class(kLoadingClass), {&fork, 1})] = line;
      made_.wire_nets.push_back(net);
    }
  }

  void add_site(std::uint32_t number) {
    const auto& [shaped, kind, tile, name, pins] = sites_[number];
    builder_.add_site(*kind->kind, TileId(tile), name, pins);
    std::vector<Net>& nets = made_.part_nets.emplace_back();
    for (std::size_t part = 0; part < kind->part_elements.size(); ++part) {
      const std::uint32_t element = kind->part_elements[part];
      const Net net =
          element == kNone ? shaped.inputs.at(part) : flat_.gates[shaped.gates[element]].output;
      const bool is_own = element != kNone || (partition_.is_read_only_in(net, number) &&
                                               !flat_.is_driven_by(net, GateType::Pad));
      nets.push_back(is_own ? partition_.named_from(net) : kUnknown);
    }
    for (std::size_t n = 0; n < shaped.bits.size(); ++n) {
      made_.site_bits.emplace(BitId(flat_.gates[shaped.gates[shaped.bits[n]]].detail),
                              BitLayout::SiteBit{SiteId(number), kind->bit_places[n].first,
                                                 kind->bit_places[n].second});
    }
  }

  ImportedFabric& made_;
  FlatFabric& flat_;
  Floorplan floorplan_;
  Partition partition_;
  DeviceBuilder builder_;
  BlockPorts block_ports_{flat_};
  KindLibrary kinds_{flat_, partition_, block_ports_};
  std::vector<Placed> sites_;
  // These have the names that are taken in each tile.
  std::vector<std::set<std::string>> wire_names_;
  std::vector<std::set<std::string>> site_names_;
};

}  // namespace

Device assemble_device(const std::shared_ptr<ImportedFabric>& fabric, bool has_package) {
  describe_ports(fabric->flat, fabric->description, has_package);
  for (const auto& [number, level] : fabric->storage.resets) {
    const FlatPort& port = fabric->flat.ports[number];
    if (port.use != FabricPort::Use::Held || port.level != level) {
      throw InputError(
          fabric->description.protocol.place,
          fmt::format("{} clears the configuration, so it must be in 'held', at level {:d}",
                      quote(port.name), level));
    }
  }
  return DeviceAssembler(fabric).assemble();
}

}  // namespace fabfault::imported
