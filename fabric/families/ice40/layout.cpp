#include "fabric/families/ice40/layout.h"

#include <fmt/format.h>

#include <algorithm>

namespace fabfault::ice40 {

TileId Layout::tile_of(BitId bit) const {
  if (bit >= first_extra) return extra_bits[bit.index() - first_extra.index()].tile;
  const auto after = std::partition_point(tiles.begin(), tiles.end(),
                                          [&](const TileArea& area) { return area.first <= bit; });
  return TileId(after - tiles.begin() - 1);
}

std::string Layout::name_of(BitId bit) const {
  if (bit >= first_extra) return extra_bits[bit.index() - first_extra.index()].name;
  const TileArea& area = tiles[tile_of(bit).index()];
  const auto position = static_cast<int>(bit.index() - area.first.index());
  return fmt::format("B{}:{}", position / area.columns, position % area.columns);
}

SwitchId Layout::input_at(const Mux& mux, std::uint32_t code) const {
  if ((code & mux.overriding) != 0) code = mux.overriding;
  for (const SwitchId id : mux.inputs) {
    if (codes[id.index()] == code) return id;
  }
  return {};
}

}  // namespace fabfault::ice40
