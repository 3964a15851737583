// The steps from a chip database to a device, and what they share.
#pragma once

#include <algorithm>
#include <map>
#include <string>

#include "fabric/device_builder.h"
#include "fabric/families/ice40/hard_blocks.h"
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
  std::span<const BlockUse> blocks;  // These hard blocks become sites.
  std::map<std::pair<TileId, std::string>, SiteId> sites;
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
  void add_blocks();

  [[nodiscard]] bool has(const ChipDb::HardBlock& block) const {
    return std::ranges::count(blocks, &block, &BlockUse::block) > 0;
  }
  // The stops of the wires that the blocks need and the database lacks.
  [[nodiscard]] std::vector<std::vector<ChipDb::Named>> wires_of_blocks() const;
  // Where an oscillator can enter its global net, and the wire that leads there.
  [[nodiscard]] ChipDb::Spot entry_of_global(const ChipDb::HardBlock& oscillator) const;
  [[nodiscard]] SegmentId global_output_of(const ChipDb::HardBlock& oscillator) const;
  // The I/O cell that a port of a block names.
  [[nodiscard]] SiteId cell_at(const ChipDb::Named& pad) const;
};

// The database's name of a wire as ours: "lutff_0/in_1" is LUTFF_0_IN_1.
std::string own_name(std::string_view name);

}  // namespace fabfault::ice40
