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

BitId Layout::find_bit(TileId tile, std::string name) const {
  for (std::size_t n = 0; n < extra_bits.size(); ++n) {
    if (extra_bits[n].name == name && extra_bits[n].tile == tile)
      return BitId(first_extra.index() + n);
  }
  std::replace(name.begin(), name.end(), ':', '[');
  const std::optional<TileBit> bit = parse_tile_bit(name + ']');
  return bit && bit->column < tiles[tile.index()].columns ? bit_at(tile, *bit) : BitId();
}

std::string Layout::describe_bits(TileId tile) const {
  const int columns = tiles[tile.index()].columns;
  return columns == 0 ? "" : fmt::format("B0:0 to B{}:{}", kTileRows - 1, columns - 1);
}

}  // namespace fabfault::ice40
