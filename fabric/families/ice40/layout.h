// Where the configuration bits of an iCE40 lie.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "fabric/bitstream/bit_layout.h"
#include "fabric/bitstream/clock_rate.h"
#include "fabric/families/ice40/chipdb.h"

namespace fabfault::ice40 {

// The last table of a logic tile cascades into the tile above, where its wire has this name.
// Project Combine documents that wire, and IceStorm does not.
constexpr std::string_view kCascadeIn = "CASCADE_IN";

// Bits count tile by tile and row by row. Those that lie in no tile come last.
struct Layout final : BitLayout {
  struct TileArea {
    std::string type;  // As a bitstream spells it, such as "logic_tile". Empty at the corners.
    int columns = 0;
    BitId first;
  };
  struct ExtraBit {
    std::string name;
    std::array<int, 3> address;
    TileId tile;  // Of the pad that it concerns.
  };

  // What tells whether a design uses a hard block, and how.
  struct BlockTraces {
    std::vector<WireId> wires;
    std::map<std::string, BitId> bits;  // By the database's names, in upper case.
  };
  // One output of a PLL, or an oscillator.
  struct ClockSource {
    std::string name;
    SegmentId wave;                 // The tester drives it.
    std::vector<WireId> outputs;    // The design's nets start at these.
    std::optional<ClockRate> rate;  // For a PLL, it is a multiple of that of the reference.
    SiteId pll;                     // It is invalid for an oscillator.
  };

  std::string die;
  std::vector<TileArea> tiles;
  BitId first_extra;
  std::vector<ExtraBit> extra_bits;
  std::vector<WireId> wire_of_net;  // By the database's number, which a bitstream's symbols use.
  std::vector<BlockTraces> block_traces;  // By the database's hard block.

  // These are of the blocks that the device was made with.
  std::vector<ClockSource> clock_sources;
  std::set<SiteId> cells_of_plls;        // The I/O cells whose way into the fabric a PLL has taken.
  std::set<SiteId> cells_of_references;  // Those of them whose pad is that PLL's reference.
  std::set<SiteId> cells_of_leds;
  SegmentId warm_boot;

  [[nodiscard]] BitId bit_at(TileId tile, TileBit bit) const {
    const TileArea& area = tiles[tile.index()];
    return BitId(area.first.index() + bit.row * area.columns + bit.column);
  }
  [[nodiscard]] TileId tile_of(BitId bit) const override;
  [[nodiscard]] std::string name_of(BitId bit) const override;
  [[nodiscard]] BitId find_bit(TileId tile, std::string name) const override;
  [[nodiscard]] std::string describe_bits(TileId tile) const override;
};

// Null for a device of another family.
inline const Layout* layout_of(const Device& device) {
  return dynamic_cast<const Layout*>(device.details());
}

}  // namespace fabfault::ice40
