#include "tests/bist/toy_fabric.h"

#include <fmt/format.h>

#include <array>
#include <memory>
#include <set>

#include "fabric/device_builder.h"

namespace fabfault {
namespace {

constexpr int kToyTracks = 8;
constexpr int kToyGlobals = 2;

struct ToyDirection {
  char name;
  int rows;
  int columns;
};
constexpr std::array<ToyDirection, 4> kToyDirections = {
    {{'N', -1, 0}, {'E', 0, 1}, {'S', 1, 0}, {'W', 0, -1}}};

site::Bus add_toy_bus(site::Description& kind, std::string_view name, std::uint32_t bits,
                      PinRole role = PinRole::Input) {
  site::Bus bus;
  for (std::uint32_t bit = 0; bit < bits; ++bit) {
    bus.push_back(fmt::format("{}{}", name, bit));
    kind.pins.push_back({bus.back(), role});
  }
  return bus;
}

class ToyBuilder {
 public:
  explicit ToyBuilder(const ToyShape& shape)
      : shape_(shape),
        logic_(site::make_kind(shape.logic)),
        pad_(site::make_kind(shape.pad)),
        memory_(site::make_kind(shape.memory)),
        builder_("toy", "toy", shape.side, shape.side, [&](int row, int column) {
          const bool is_outer = row % (shape.side - 1) == 0 || column % (shape.side - 1) == 0;
          return Tile{fmt::format("R{}C{}", row, column), row, column, is_outer};
        }) {}

  Device build() && {
    for (const TileId tile : device().tiles()) add_wires(tile);
    for (int n = 0; n < kToyGlobals; ++n) add_global(n);
    builder_.finish_wires();
    for (const TileId tile : device().tiles()) {
      add_sites(tile);
      add_switch_box(tile);
    }
    return std::move(builder_).finish();
  }

 private:
  [[nodiscard]] const Device& device() const { return builder_.device(); }

  // The memories lie on the diagonal.
  [[nodiscard]] std::vector<const SiteKind*> kinds_in(TileId id) const {
    const Tile& tile = device()[id];
    if (tile.periphery) return {pad_.get()};
    if (tile.row == tile.column && tile.row % 2 == 0 && tile.row / 2 <= shape_.memories)
      return {memory_.get()};
    return {logic_.get(), logic_.get()};
  }

  // The pins whose names start with PAD_IO share a wire.
  static std::string pin_wire(std::size_t site, const PinKind& pin) {
    return fmt::format("S{}_{}", site, pin.name.starts_with("PAD_IO") ? "PAD" : pin.name);
  }

  // A track is "out" in the tile that drives it, and "in" in the next one.
  [[nodiscard]] SegmentId track(TileId tile, const char* end, std::size_t direction, int n) const {
    return device().find_segment(
        tile, fmt::format("{}_{}{}", end, kToyDirections[direction % 4].name, n % kToyTracks));
  }

  void add_wires(TileId tile) {
    int position = 0;
    for (const auto [name, rows, columns] : kToyDirections) {
      const TileId next =
          device().tile_at(device()[tile].row + rows, device()[tile].column + columns);
      for (int n = 0; n < kToyTracks; ++n, ++position) {
        if (!next.valid()) continue;
        builder_.add_wire(
            "single",
            std::array{DeviceBuilder::Stop{tile, fmt::format("OUT_{}{}", name, n), position},
                       DeviceBuilder::Stop{next, fmt::format("IN_{}{}", name, n)}});
      }
    }
    const std::vector<const SiteKind*> kinds = kinds_in(tile);
    std::set<std::string> names;
    for (std::size_t site = 0; site < kinds.size(); ++site) {
      for (const PinKind& pin : kinds[site]->pins) names.insert(pin_wire(site, pin));
    }
    for (const std::string& name : names)
      builder_.add_wire("pin", std::array{DeviceBuilder::Stop{tile, name}});
  }

  // A global line snakes through all the tiles.
  void add_global(int n) {
    std::vector<DeviceBuilder::Stop> stops;
    for (int row = 0; row < shape_.side; ++row) {
      for (int step = 0; step < shape_.side; ++step) {
        stops.push_back({device().tile_at(row, row % 2 == 0 ? step : shape_.side - 1 - step),
                         fmt::format("G{}", n)});
      }
    }
    builder_.add_wire("global", stops);
  }

  void add_mux_input(const char* resource_class, TileId tile, SegmentId from, SegmentId to) {
    if (from.valid() && to.valid())
      builder_.add_switch(resource_class, SwitchKind::MuxInput, tile, from, to);
  }

  // An input can take two tracks from each side, and an output drives two towards each side.
  void connect_pin(TileId tile, const PinKind& pin, SegmentId at, int n) {
    for (int global = 0; pin.is_clock && global < kToyGlobals; ++global)
      add_mux_input("clock", tile, device().find_segment(tile, fmt::format("G{}", global)), at);
    for (std::size_t side = 0; !pin.is_clock && side < kToyDirections.size(); ++side) {
      for (const int offset : {0, 3}) {
        const int number = n + offset + 2 * static_cast<int>(side);
        if (pin.role == PinRole::Input) {
          add_mux_input("input", tile, track(tile, "IN", side, number), at);
        } else {
          add_mux_input("output", tile, at, track(tile, "OUT", side, number));
        }
      }
    }
  }

  void add_sites(TileId tile) {
    const std::vector<const SiteKind*> kinds = kinds_in(tile);
    int inputs = 0;
    int outputs = 0;
    for (std::size_t site = 0; site < kinds.size(); ++site) {
      std::vector<SegmentId> pins;
      for (const PinKind& pin : kinds[site]->pins) {
        pins.push_back(device().find_segment(tile, pin_wire(site, pin)));
        if (!pin.name.starts_with("PAD"))
          connect_pin(tile, pin, pins.back(), pin.role == PinRole::Input ? inputs++ : outputs++);
      }
      builder_.add_site(*kinds[site], tile, fmt::format("S{}", site), pins);
    }
    if (kinds.front() == logic_.get()) add_feedback(tile);
  }

  // Every input of a logic tile can also take the tile's own outputs.
  void add_feedback(TileId tile) {
    for (const std::size_t from : {0, 1}) {
      for (const std::size_t to : {0, 1}) {
        for (const PinKind& output : logic_->pins) {
          for (const PinKind& input : logic_->pins) {
            if (output.role == PinRole::Output && input.role == PinRole::Input && !input.is_clock) {
              add_mux_input("feedback", tile, device().find_segment(tile, pin_wire(from, output)),
                            device().find_segment(tile, pin_wire(to, input)));
            }
          }
        }
      }
    }
  }

  // A signal goes straight on, or turns onto another track, as in Wilton's switch box.
  void add_switch_box(TileId tile) {
    for (std::size_t side = 0; side < kToyDirections.size(); ++side) {
      for (int n = 0; n < kToyTracks; ++n) {
        const SegmentId out = track(tile, "OUT", side, n);
        add_mux_input("box", tile, track(tile, "IN", side, n), out);
        add_mux_input("box", tile, track(tile, "IN", side + 1, n + 1), out);
        add_mux_input("box", tile, track(tile, "IN", side + 3, kToyTracks - n), out);
      }
    }
  }

  const ToyShape& shape_;
  std::shared_ptr<const SiteKind> logic_;
  std::shared_ptr<const SiteKind> pad_;
  std::shared_ptr<const SiteKind> memory_;
  DeviceBuilder builder_;
};

}  // namespace

site::Description toy_logic(std::uint32_t table_inputs, std::uint32_t tables) {
  site::Description kind{.name = "toy-logic",
                         .resource_class = "logic",
                         .pins = {{.name = "CLK", .is_clock = true}, {"EN"}, {"RST"}}};
  for (std::uint32_t n = 0; n < tables; ++n) {
    const auto own = [&](const char* name) {
      return fmt::format("{}_{}", static_cast<char>('A' + n), name);
    };
    const site::Bus address = add_toy_bus(kind, own("I"), table_inputs);
    kind.pins.push_back({own("O"), PinRole::Output});
    kind.settings.push_back({own("INIT"), {}, 1U << table_inputs});
    kind.settings.push_back({own("OUT"), {"LUT", "FF"}});
    kind.settings.push_back({own("SET"), {}, 1});
    kind.tables.push_back({own("LUT"), address, own("INIT")});
    kind.muxes.push_back({own("D"), {"RST"}, {own("LUT"), own("SET")}});
    kind.flip_flops.push_back(
        {.output = own("FF"), .clock = "CLK", .data = own("D"), .enable = "EN", .start = "0"});
    kind.muxes.push_back({own("O"), {own("OUT")}, {own("LUT"), own("FF")}});
  }
  return kind;
}

site::Description toy_pad() {
  return {.name = "toy-pad",
          .resource_class = "pad",
          .pins = {{"I"},
                   {"OE"},
                   {"O", PinRole::Output},
                   {"PAD_IO_IN"},
                   {"PAD_IO_OUT", PinRole::PadOutput}},
          .gates = {{"O", site::Gate::Type::And, {"PAD_IO_IN"}}},
          .drivers = {{"PAD_IO_OUT", "OE", "I"}}};
}

site::Description toy_memory(std::uint32_t address_bits, std::uint32_t width, bool dual_port) {
  site::Description kind{.name = "toy-memory",
                         .resource_class = "ram-port",
                         .pins = {{.name = "CLK", .is_clock = true}, {"WE"}, {"EN"}}};
  const site::Bus address = add_toy_bus(kind, "A", address_bits);
  const site::Bus read_address = dual_port ? add_toy_bus(kind, "RA", address_bits) : address;
  const site::Bus data = add_toy_bus(kind, "D", width);
  site::Bus read;
  for (const std::string& output : add_toy_bus(kind, "Q", width, PinRole::Output)) {
    read.push_back("$" + output);
    kind.flip_flops.push_back(
        {.output = output, .clock = "CLK", .data = read.back(), .enable = "EN", .start = "0"});
  }
  kind.settings = {{.name = "INIT", .bits = width << address_bits, .is_content = true}};
  kind.gates = {{"WRITE", site::Gate::Type::And, {"WE", "EN"}}};
  kind.memories = {{"MEM",
                    1U << address_bits,
                    width,
                    {{"CLK", "WRITE", address, data}},
                    {{read_address, read}},
                    "INIT"}};
  return kind;
}

Device make_toy_fabric(const ToyShape& shape) {
  return ToyBuilder(shape).build();
}

}  // namespace fabfault
