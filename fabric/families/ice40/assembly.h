// The steps from a chip database to a device, and what they share.
#pragma once

#include <map>
#include <string>

#include "fabric/device_builder.h"
#include "fabric/families/ice40/layout.h"

namespace fabfault::ice40 {

// Each step throws an InputError if the database lacks something that it needs.
struct Assembly {
  // A column buffer, or the trunk itself where a die has none.
  struct Branch {
    WireId trunk;
    WireId leaf;
    TileId tile;
    BitId bit;
  };

  const ChipDb& db;
  DeviceBuilder builder;
  Layout& layout;
  std::map<int, WireId> trunks;  // By global net.
  std::vector<Branch> branches;
  std::map<std::pair<std::uint32_t, TileId>, WireId> leaves;  // By the database's net.

  [[nodiscard]] const Device& device() const { return builder.device(); }
  template <typename Place>
  [[nodiscard]] TileId tile_of(const Place& place) const {
    return device().tile_at(place.y, place.x);
  }
  // Empty if the tile has no such function.
  [[nodiscard]] std::vector<BitId> bits_of(TileId tile, std::string_view function) const;
  [[nodiscard]] BitId bit_of(TileId tile, std::string_view function, std::size_t n = 0) const;
  [[nodiscard]] SegmentId segment_of(WireId wire, TileId tile) const;
  [[nodiscard]] SegmentId segment_named(TileId tile, std::string_view name) const;

  void add_wires();
  void add_switches();
  // The SPI pads are those of the bottom tile in this column and in the next.
  void add_sites(int spi_column);
};

// The database's name of a wire as ours: "lutff_0/in_1" is LUTFF_0_IN_1.
std::string own_name(std::string_view name);

}  // namespace fabfault::ice40
