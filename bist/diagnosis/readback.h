// All that a tester reads from a chip.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "fabric/device.h"
#include "netlist/logic.h"

namespace fabfault::diagnosis {

// A recorder's RAM has words of this many bits.
constexpr std::uint32_t kWordBits = 16;
constexpr std::uint32_t kLongestRun = (1U << (kWordBits - 1)) - 1;

// One word: a symbol, 1 for a response that passed, and how often it came in a row.
struct StoredRun {
  Logic passed = Logic::One;
  std::uint32_t count = 0;
  friend bool operator==(const StoredRun&, const StoredRun&) = default;
};

// One word: a tile's row and column.
struct StoredTile {
  TileId tile;
  Logic failed = Logic::One;  // X if a chip may or may not store this word.
  friend bool operator==(const StoredTile&, const StoredTile&) = default;
};

// What one recorder holds after a TC: either runs or tiles.
struct Record {
  std::optional<std::vector<StoredRun>> runs;
  std::optional<std::vector<StoredTile>> tiles;
  bool overflowed = false;
  friend bool operator==(const Record&, const Record&) = default;
};

struct TestReadback {
  Logic fail = Logic::X;
  Logic done = Logic::X;
  std::vector<Record> records;  // One for each recorder, or none.
  friend bool operator==(const TestReadback&, const TestReadback&) = default;
};

// By TC. Empty for one that was not run.
using Readback = std::vector<std::optional<TestReadback>>;

}  // namespace fabfault::diagnosis
