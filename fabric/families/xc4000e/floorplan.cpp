#include "fabric/families/xc4000e/floorplan.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "fabric/families/xc4000e/carry_logic.h"
#include "fabric/families/xc4000e/database_names.h"
#include "fabric/families/xc4000e/iob.h"
#include "fabric/families/xc4000e/sites.h"
#include "fabric/families/xc4000e/tile_pattern.h"

namespace fabfault::xc4000e {
namespace {

using combine::Bel;
using combine::Pip;
using combine::SitePlan;
using combine::Spot;
using combine::TileClass;
using combine::WireRef;

class DatabasePlan final : public combine::Floorplan {
 public:
  DatabasePlan(const combine::Chip& chip, combine::Database& database)
      : chip_(chip), database_(database), last_(chip.rows - 1), middle_(chip.rows / 2 - 1) {
    for (const char* name : {"SPECIAL_CLB_COUT", "PAD[0]", "PAD[1]"}) database.add_wire({name});
  }

  [[nodiscard]] std::vector<combine::Placement> placements() const override {
    std::vector<combine::Placement> made;
    for (int row = 0; row <= last_; ++row) {
      for (int column = 0; column <= last_; ++column) {
        const Spot spot{row, column};
        made.push_back({main_class(spot), spot});
        if (column == middle_) {
          made.push_back({row == 0           ? "LLH_IO_N"
                          : row == last_     ? "LLH_IO_S"
                          : row == last_ - 1 ? "LLH_CLB_S"
                                             : "LLH_CLB",
                          spot});
        }
        if (row == middle_)
          made.push_back({column == 0       ? "LLV_IO_W"
                          : column == last_ ? "LLV_IO_E"
                                            : "LLV_CLB",
                          spot});
      }
    }
    return made;
  }

  // A splitter is the same both ways round. Its cell S is put north of the cut, where the built-in
  // parts have the muxes of the global lines.
  [[nodiscard]] Spot offset_of(const TileClass& tile, std::string_view cell) const override {
    if (cell == "W" || cell == "S") return {};
    if (cell == "N") return {1, 0};
    if (cell == "E" || (cell == "CELL_N" && tile.name == "CNR_SW")) return {0, 1};
    return cell_offset(tile, cell);
  }

  std::vector<SitePlan> complete(TileClass& tile) const override {
    std::vector<SitePlan> sites;
    require_bels(tile);
    move_carry_inputs(tile);
    for (const Bel& bel : tile.bels) add_sites(tile, bel, sites);
    for (const bool level : {false, true}) {
      const WireRef constant = here(level ? "TIE_1" : "TIE_0");
      if (std::any_of(tile.pips.begin(), tile.pips.end(),
                      [&](const Pip& pip) { return pip.from == constant; }))
        sites.push_back({&tie::kind(level), level ? "VCC" : "GND", {constant}});
    }
    return sites;
  }

  [[nodiscard]] combine::Exit exit(Spot spot, combine::Side side) const override {
    using combine::Side;
    const auto [row, column] = spot;
    const Spot target = spot + step_to(side);
    const auto through = [&](std::string_view name) {
      return combine::Exit{&database_.connector(name), target};
    };
    if (side == Side::West && column == 0)
      return row == last_ ? through("CNR_SW") : combine::Exit();
    if (side == Side::South && row == last_)
      return column == last_ ? through("CNR_SE") : combine::Exit();
    if (side == Side::North && row == 0) return column == 0 ? through("CNR_NW") : combine::Exit();
    if (side == Side::East && column == last_)
      return row == 0 ? through("CNR_NE") : combine::Exit();
    if (side == Side::West) return through(column == 1 ? "PASS_CLB_W_W" : "PASS_W");
    if (side == Side::North) return through(row == 1 ? "PASS_CLB_N_N" : "PASS_N");
    return through(side == Side::East ? "PASS_E" : "PASS_S");
  }

  [[nodiscard]] std::optional<Spot> toward_root(std::string_view region, Spot spot) const override {
    if (region == "GLOBAL") return toward_spine(chip_, spot);
    const bool horizontal = region.find("_H") != std::string_view::npos;
    const int along = horizontal ? spot.column : spot.row;
    if (along == 0 || (along == middle_ + 1 && region != "GCLK")) return std::nullopt;
    return spot + step_to(horizontal ? combine::Side::West : combine::Side::North);
  }

  [[nodiscard]] combine::WireStyle style(combine::WireIndex wire) const override {
    return style_of(database_, wire);
  }

  [[nodiscard]] std::string_view switch_class(const TileClass& tile,
                                              const Pip& pip) const override {
    const std::string_view from = style(pip.from.wire).resource_class;
    const std::string_view to = style(pip.to.wire).resource_class;
    const auto is_track = [](std::string_view name) {
      return name == "single" || name == "double";
    };
    if (tile.name.starts_with("LL")) return pip.kind == Pip::Kind::Mux ? "global-mux" : "splitter";
    if (from == "constant") return "tie-switch";
    if (from == "carry") return "carry-mux";
    if (from == "iob-pin" || to == "iob-pin") return "iob-switch";
    if (to == "input-pin")
      return database_.name_of(pip.to).starts_with("IMUX_TBUF") ? "tbuf-mux" : "pin-mux";
    if (from == "output-pin") return "output-switch";
    if (is_track(from) && is_track(to)) return "matrix";
    if (from == "long" && to == "single") return "long-to-single";
    return from == "single" && to == "long" ? "single-to-long" : "ring-switch";
  }

 private:
  [[nodiscard]] WireRef here(std::string_view name) const { return {0, database_.wire(name)}; }

  [[nodiscard]] std::string main_class(Spot spot) const {
    const int x = spot.column;
    const int y = last_ - spot.row;
    const auto edge = [&](int at, int first, int last, std::string_view low,
                          std::string_view high) {
      return at == first ? low : at == last ? high : "";
    };
    const std::string ring =
        fmt::format("{}{}", edge(y, 0, last_, "S", "N"), edge(x, 0, last_, "W", "E"));
    if (ring.size() == 2) return "CNR_" + ring;
    if (ring == "W" || ring == "E")
      return fmt::format("IO_{}{}{}", ring, y % 2, edge(y, 1, last_ - 1, "_S", "_N"));
    if (!ring.empty())
      return fmt::format("IO_{}{}{}", ring, x % 2, edge(x, 1, last_ - 1, "_W", "_E"));
    const std::string border =
        fmt::format("{}{}", edge(y, 1, last_ - 1, "S", "N"), edge(x, 1, last_ - 1, "W", "E"));
    return border.empty() ? "CLB" : "CLB_" + border;
  }

  static void require_bels(const TileClass& tile) {
    if (tile.name.starts_with("CLB")) tile.require_bels("CLB TBUF[0] TBUF[1]");
    if (tile.name.starts_with("IO")) tile.require_bels("IO[0] IO[1] DEC[0] DEC[1] DEC[2]");
    if (tile.name.starts_with("IO_W") || tile.name.starts_with("IO_E"))
      tile.require_bels("PULLUP_TBUF[0] PULLUP_TBUF[1]");
    for (std::uint32_t line = 0; line < decoder::kLines && tile.name.starts_with("CNR"); ++line)
      tile.require_bels(fmt::format("PULLUP_DEC_H[{0}] PULLUP_DEC_V[{0}]", line));
  }

  // The muxes of G2 and G3 lie in the next tile, and there the database names their CLB's carry.
  void move_carry_inputs(TileClass& tile) const {
    for (Pip& pip : tile.pips) {
      if (!database_.name_of(pip.from).starts_with("SPECIAL_CLB")) continue;
      if (database_.name_of(pip.to) == "IMUX_CLB_G2") pip.from.cell = tile.cell("CELL_N");
      if (database_.name_of(pip.to) == "IMUX_CLB_G3") pip.from.cell = tile.cell("CELL_W");
    }
  }

  // As in the built-in parts.
  void add_carry_logic(TileClass& tile, const Bel& clb, std::vector<SitePlan>& sites) const {
    const WireRef in = here("SPECIAL_CLB_CIN");
    const WireRef out = here("SPECIAL_CLB_COUT");
    const auto is_on_edge = [&](char side) { return tile.name.find(side) != std::string::npos; };
    for (const char side : {'N', 'S'}) {
      if (is_on_edge(side) && is_on_edge('W')) continue;
      const std::uint8_t cell = tile.cell(fmt::format("CELL_{}", is_on_edge(side) ? 'W' : side));
      tile.pips.push_back({Pip::Kind::Mux, {cell, out.wire}, in});
    }
    std::vector<WireRef> pins = pins_by_name(clb, clm::kind(), clm::Cin);
    pins.insert(pins.end(), {in, here("SPECIAL_CLB_COUT0"), out});
    sites.push_back({&clm::kind(), "CLM", pins});
  }

  void add_iob(const Bel& bel, int index, std::vector<SitePlan>& sites) const {
    const WireRef pad = here(fmt::format("PAD[{}]", index));
    std::vector<WireRef> pins = pins_by_name(bel, iob::kind(), iob::PadIn);
    pins.resize(iob::kind().pins.size(), pad);
    sites.push_back({&iob::kind(), fmt::format("IOB{}", index + 1), pins});
    if (bel.pins.contains("CLKIN"))
      sites.push_back({&buffer::kind(), "CLKIN", {pad, bel.pin("CLKIN")}});
  }

  void add_sites(TileClass& tile, const Bel& bel, std::vector<SitePlan>& sites) const {
    const auto [stem, found_index] = combine::split_index(bel.name);
    const int index = found_index.value_or(0);
    const auto add = [&](const SiteKind& kind, std::string name) {
      sites.push_back({&kind, std::move(name), pins_by_name(bel, kind)});
    };
    if (stem == "CLB") {
      add(clb::kind(), "CLB");
      add_carry_logic(tile, bel, sites);
    }
    if (stem == "IO") add_iob(bel, index, sites);
    if (stem == "TBUF") add(tbuf::kind(), fmt::format("TBUF{}", 2 - index));
    if (stem == "DEC") add(decoder::kind(), fmt::format("DEC{}", index + 1));
    if (stem == "BUFG_H" || stem == "BUFG_V") add(buffer::kind(), bel.name);
    if (stem == "PULLUP_TBUF") add(pullup::kind(), fmt::format("PULLUP_TBUF{}", 2 - index));
    if (stem.starts_with("PULLUP_DEC"))
      add(pullup::kind(), "PULLUP_" + decoder_line_name(stem.ends_with('H'), index));
  }

  const combine::Chip& chip_;
  combine::Database& database_;
  int last_;
  int middle_;
};

}  // namespace

Device expand_chip(const combine::DeviceTitle& title, const combine::Chip& chip,
                   combine::Database& database) {
  constexpr int kSmallest = 6;
  if (chip.rows != chip.columns || chip.rows % 2 != 0 || chip.rows < kSmallest)
    throw InputError(chip.place, "an XC4000E is a square with an even side of 6 or more");
  return expand(title, chip, database, DatabasePlan(chip, database));
}

}  // namespace fabfault::xc4000e
