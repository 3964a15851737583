// A chip database of Project IceStorm, as its text has it.
#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "support/text/text_file.h"

namespace fabfault::ice40 {

constexpr int kTileRows = 16;

struct TileBit {
  int row = 0;
  int column = 0;
};

// "B3[41]".
std::optional<TileBit> parse_tile_bit(std::string_view text);

// Its names point into the text that it was read from. All places and numbers in it are in range.
struct ChipDb {
  struct Spot {
    int x = 0;
    int y = 0;
    int z = 0;  // An I/O cell, or a global net.
  };
  struct Named {
    int x = 0;
    int y = 0;
    std::string_view name;
  };
  struct TileType {
    int columns = 0;
    std::map<std::string_view, std::vector<TileBit>> functions;
  };
  struct Mux {
    int x = 0;
    int y = 0;
    std::uint32_t net = 0;
    std::vector<TileBit> bits;
    std::vector<std::pair<std::uint8_t, std::uint32_t>> inputs;  // Bit n of a code is bits[n].
  };
  struct HardBlock {
    std::string_view type;
    Spot place;  // The third number tells apart the blocks of one tile.
    std::map<std::string_view, Named> ports;  // Wires, and configuration bits.
  };

  std::string_view die;
  int width = 0;
  int height = 0;
  std::vector<std::string_view> type_names;  // By tile, row by row. Empty at the corners.
  std::map<std::string_view, TileType> types;
  std::map<std::string_view, std::map<std::string_view, Spot>> packages;
  std::vector<Spot> fabric_to_global;
  std::vector<std::pair<Spot, int>> pad_to_global;
  std::vector<std::pair<Spot, Spot>> input_controls;  // Of each I/O cell that has a pad.
  std::vector<std::pair<Spot, Spot>> column_buffers;  // The buffer's tile, and one that it serves.
  std::map<std::string_view, std::array<int, 3>> extra_bits;
  std::vector<HardBlock> hard_blocks;
  std::vector<std::vector<Named>> nets;
  std::vector<Mux> muxes;
};

// Throws an InputError with file, line and cause.
ChipDb read_chipdb(const TextFile& file);

}  // namespace fabfault::ice40
