// Places the tiles of a Virtex, and adds what a database leaves out: the tri-state buses, the carry
// and F5 links, and the pads. The clock and DLL tiles are not placed.
#include <fmt/format.h>

#include <array>
#include <utility>

#include "fabric/families/virtex/parts.h"
#include "fabric/families/virtex/sites.h"

namespace fabfault::virtex {
namespace {

using combine::Bel;
using combine::Pip;
using combine::Side;
using combine::SitePlan;
using combine::Spot;
using combine::TileClass;
using combine::WireRef;

// By the start of the name; the first that fits.
constexpr std::array<std::pair<std::string_view, std::string_view>, 17> kWireClasses = {
    {{"SINGLE", "single"},
     {"HEX", "hex"},
     {"LH", "long"},
     {"LV", "long"},
     {"GCLK", "global"},
     {"OMUX", "output-line"},
     {"TBUS", "bus"},
     {"IMUX_CLB", "input-pin"},
     {"IMUX_TBUF", "input-pin"},
     {"OUT_CLB", "output-pin"},
     {"OUT_TBUF", "output-pin"},
     {"CLB", "slice-link"},
     {"BRAM", "ram-line"},
     {"IMUX_BRAM", "ram-line"},
     {"OUT_BRAM", "ram-line"},
     {"PAD", "pad"},
     {"", "ring-pin"}}};

std::string_view wire_class(std::string_view name) {
  for (const auto& [start, resource_class] : kWireClasses) {
    if (name.starts_with(start)) return resource_class;
  }
  return {};
}

std::string indexed(std::string_view stem, int index) {
  return fmt::format("{}[{}]", stem, index);
}

class VirtexPlan final : public combine::Floorplan {
 public:
  VirtexPlan(const combine::Chip& chip, combine::Database& database)
      : chip_(chip), database_(database), last_row_(chip.rows - 1), last_column_(chip.columns - 1) {
    // Going east, each line of the bus becomes the next. The last ends at a joiner.
    combine::WireIndex line = database.add_wire({indexed("TBUS", 0)});
    database.connector("PASS_E")[database.add_wire({"TBUS_E", Side::East})] = {line};
    for (int n = 1; n < kBusLines; ++n) {
      const combine::WireIndex west =
          std::exchange(line, database.add_wire({indexed("TBUS", n), Side::West}));
      database.connector("PASS_W")[line] = {west};
    }
    for (int n = 0; n < 2; ++n) {
      const combine::WireIndex carry = database.add_wire({indexed("CLB_COUT", n)});
      database.connector("PASS_S")[database.add_wire({indexed("CLB_CIN", n), Side::South})] = {
          carry};
      database.add_wire({indexed("CLB_F5", n)});
      database.add_wire({indexed("OUT_TBUF_O", n)});
    }
    for (int n = 1; n <= 3; ++n) database.add_wire({indexed("PAD", n)});
  }

  [[nodiscard]] std::vector<combine::Placement> placements() const override {
    std::vector<combine::Placement> made;
    for (int row = 0; row <= last_row_; ++row) {
      const std::string_view across = row == 0 ? "N" : row == last_row_ ? "S" : "";
      for (int column = 0; column <= last_column_; ++column) {
        const std::string ring = fmt::format("{}{}", across,
                                             column == 0              ? "W"
                                             : column == last_column_ ? "E"
                                                                      : "");
        std::string name = ring.empty() ? "CLB" : (ring.size() == 1 ? "IO_" : "CNR_") + ring;
        if (is_ram(column)) {
          if (!is_ram_stop(row)) continue;
          name = fmt::format("BRAM_{}", !across.empty() ? across : column == 1 ? "W" : "E");
        }
        made.push_back({name, {row, column}});
      }
    }
    return made;
  }

  std::vector<SitePlan> complete(TileClass& tile) const override {
    std::vector<SitePlan> sites;
    if (tile.name == "CLB") tile.require_bels("SLICE[0] SLICE[1] TBUF[0] TBUF[1] TBUS");
    if (tile.name == "IO_W" || tile.name == "IO_E") tile.require_bels("TBUS");
    if (tile.name == "BRAM_W" || tile.name == "BRAM_E") tile.require_bels("BRAM");
    // The global clocks are not split into regions here, so their buffers are nothing.
    std::erase_if(tile.bels, [](const Bel& bel) { return bel.name.starts_with("CLKV"); });
    for (Bel& bel : tile.bels) {
      const auto [stem, index] = combine::split_index(bel.name);
      if (stem == "SLICE") sites.push_back(plan_slice(bel, index.value_or(0)));
      if (stem == "TBUF") sites.push_back(plan_buffer(tile, bel, index.value_or(0)));
      if (stem == "TBUS") add_bus(tile, bel, sites);
      if (stem == "IO") add_iob(tile, bel, index.value_or(0), sites);
      if (stem == "BRAM") sites.push_back({&ram::kind(), "BRAM", pins_by_name(bel, ram::kind())});
    }
    return sites;
  }

  // Wires that run across skip the RAM columns, and those inside them go from block to block.
  [[nodiscard]] combine::Exit exit(Spot spot, Side side) const override {
    const Spot step = step_to(side);
    if (is_ram(spot.column) && (step.row == 0 || !is_ram_stop(spot.row))) return {};
    Spot target = spot + step;
    while (step.row == 0 ? is_ram(target.column) : is_ram(spot.column) && !is_ram_stop(target.row))
      target = target + step;
    if (target.row < 0 || target.row > last_row_ || target.column < 0 ||
        target.column > last_column_)
      return {};
    return {&database_.connector(fmt::format("PASS_{}", "WESN"[static_cast<int>(side)])), target};
  }

  [[nodiscard]] std::optional<Spot> toward_root(std::string_view region, Spot spot) const override {
    if (region == "LEAF") return toward_spine(chip_, spot);
    return spot.row == 0 ? std::nullopt : std::optional(spot + step_to(Side::North));
  }

  [[nodiscard]] combine::WireStyle style(combine::WireIndex wire) const override {
    const std::string& name = database_.wires()[wire].name;
    combine::WireStyle made{combine::plain_name(name), wire_class(name)};
    const std::string_view of = made.resource_class;
    const std::optional<int> index = combine::split_index(name).index;
    if (index && (of == "single" || of == "hex" || of == "long" || name.starts_with("BRAM_QUAD")))
      made.track = combine::track_in_array(wire, *index);
    return made;
  }

  [[nodiscard]] std::string_view switch_class(const TileClass& tile,
                                              const Pip& pip) const override {
    const std::string_view from = wire_class(database_.name_of(pip.from));
    const std::string_view to = wire_class(database_.name_of(pip.to));
    if (to == "bus") return "bus-switch";
    if (tile.name != "CLB")
      return tile.name == "BRAM_W" || tile.name == "BRAM_E" ? "ram-switch" : "ring-switch";
    if (to == "input-pin") return "input-matrix";
    if (to == "output-line") return "output-matrix";
    if (to == "long") return "long-mux";
    if (to == "hex") return "hex-mux";
    return from == "single" ? "matrix" : from == "hex" ? "hex-to-single" : "output-switch";
  }

 private:
  [[nodiscard]] bool is_ram(int column) const { return column == 1 || column == last_column_ - 1; }
  // A block's tile is its southernmost.
  [[nodiscard]] bool is_ram_stop(int row) const {
    return row <= 0 || row >= last_row_ || row % kRamRows == 0;
  }
  [[nodiscard]] WireRef here(std::string_view stem, int index) const {
    return {0, database_.wire(indexed(stem, index))};
  }

  [[nodiscard]] SitePlan plan_slice(Bel& bel, int index) const {
    bel.pins.insert({{"CIN", here("CLB_CIN", index)},
                     {"COUT", here("CLB_COUT", index)},
                     {"F5", here("CLB_F5", index)},
                     {"F5IN", here("CLB_F5", 1 - index)}});
    return {&slice::kind(), fmt::format("SLICE{}", index), pins_by_name(bel, slice::kind())};
  }

  [[nodiscard]] SitePlan plan_buffer(TileClass& tile, Bel& bel, int index) const {
    const WireRef output = here("OUT_TBUF_O", index);
    bel.pins.emplace("O", output);
    for (const int line : {index, index + 2})
      tile.pips.push_back({Pip::Kind::TwoWay, output, here("TBUS", line)});
    return {&tbuf::kind(), fmt::format("TBUF{}", index), pins_by_name(bel, tbuf::kind())};
  }

  void add_bus(TileClass& tile, const Bel& bel, std::vector<SitePlan>& sites) const {
    if (tile.name != "IO_E")
      tile.pips.push_back(
          {Pip::Kind::TwoWay, here("TBUS", kBusLines - 1), {0, database_.wire("TBUS_E")}});
    if (tile.name == "CLB") {
      tile.pips.push_back({Pip::Kind::Fixed, here("TBUS", 2), bel.pin("OUT")});
      return;
    }
    for (int line = 0; line < kBusLines; ++line) {
      tile.pips.push_back(
          {Pip::Kind::Fixed, here("TBUS", line), bel.pin(fmt::format("BUS{}", line))});
      sites.push_back({&pullup::kind(), fmt::format("PULLUP{}", line), {here("TBUS", line)}});
    }
  }

  // The others have muxes, but no pad.
  void add_iob(const TileClass& tile, const Bel& bel, int index,
               std::vector<SitePlan>& sites) const {
    if (index < 1 || index > (tile.name == "IO_W" || tile.name == "IO_E" ? 3 : 2)) return;
    std::vector<WireRef> pins = pins_by_name(bel, iob::kind(), iob::PadIn);
    pins.resize(iob::kind().pins.size(), here("PAD", index));
    sites.push_back({&iob::kind(), fmt::format("IOB{}", index), pins});
  }

  const combine::Chip& chip_;
  combine::Database& database_;
  int last_row_;
  int last_column_;
};

}  // namespace

Device expand_chip(const combine::DeviceTitle& title, const combine::Chip& chip,
                   combine::Database& database) {
  constexpr int kFewestColumns = 8;
  if (chip.rows < kRamRows || chip.rows % kRamRows != 2 || chip.columns < kFewestColumns ||
      chip.columns % 2 != 0 || chip.ram_columns != std::vector{1, chip.columns - 2}) {
    throw InputError(chip.place,
                     "a Virtex has CLB rows in fours and columns in pairs, with block RAM "
                     "just inside its west and east edges");
  }
  return expand(title, chip, database, VirtexPlan(chip, database));
}

}  // namespace fabfault::virtex
