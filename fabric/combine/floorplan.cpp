#include "fabric/combine/floorplan.h"

#include "support/text/text.h"

namespace fabfault::combine {

Spot cell_offset(const TileClass& tile, std::string_view cell) {
  const auto [stem, index] = split_index(cell);
  Spot offset{-index.value_or(0), 0};
  if (stem == "CELL") return offset;
  constexpr std::string_view kPrefix = "CELL_";
  constexpr std::string_view kSides = "WESN";
  if (!stem.starts_with(kPrefix) ||
      stem.find_first_not_of(kSides, kPrefix.size()) != std::string_view::npos)
    throw InputError(tile.place, "it is not known where cell " + quote(cell) + " lies");
  for (const char side : stem.substr(kPrefix.size()))
    offset = offset + step_to(static_cast<Side>(kSides.find(side)));
  return offset;
}

// An array's wires are declared in a row. Doubling the position of its first leaves a gap after
// its last.
int track_in_array(WireIndex wire, int index) {
  constexpr int kFirstTrack = 1000;
  return kFirstTrack + 2 * wire - index;
}

std::vector<WireRef> pins_by_name(const Bel& bel, const SiteKind& kind, std::size_t count) {
  std::vector<WireRef> pins;
  for (const PinKind& pin : kind.pins) {
    if (pins.size() < count) pins.push_back(bel.pin(pin.name));
  }
  return pins;
}

std::optional<Spot> toward_spine(const Chip& chip, Spot spot) {
  const int spine = chip.rows / 2 - 1;
  if (spot.row != spine) return spot + step_to(spot.row < spine ? Side::South : Side::North);
  return spot.column == 0 ? std::nullopt : std::optional(spot + step_to(Side::West));
}

}  // namespace fabfault::combine
