// Finds the cells that hold the configuration, and replaces each by a Bit.
#pragma once

#include <cstdint>
#include <vector>

#include <map>
#include "fabric/families/imported/description.h"
#include "fabric/families/imported/flat_fabric.h"

namespace fabfault::imported {

// The words of a FABulous bitstream have this many bits, one word for each row of tiles.
constexpr std::uint32_t kBitsPerRow = 32;

// A Bit has the value that the bitstream gives it, even if its cell stores the inverse.
struct StoredBit {
  std::uint32_t scope = 0;
  // These are its bits of the data and strobe ports. In a chain they are the bit of the head, and
  // the number of cells before it.
  std::uint32_t line = 0;
  std::uint32_t frame = 0;
};

struct LoadingNet {
  Net net = kUnknown;
  LoadLine line;
  std::uint32_t next_bit = 0;  // It is the first bit beyond the net, or the last before the tail.
};

struct Chain {
  std::uint32_t length = 0;
  std::uint32_t tail = 0;  // It is one of the fabric's ports.
  bool inverts = false;
};

struct Storage {
  Protocol protocol;
  std::uint32_t data_width = 0;
  std::uint32_t strobe_width = 0;
  std::vector<StoredBit> bits;
  std::vector<Chain> chains;  // There is one for each bit of the head.
  // A stretch is left out if no bit lies beyond it, or if its faults are those of another.
  std::vector<LoadingNet> nets;
  std::vector<BitId> loaded_bits;
  // By port, these are the inputs that set or reset cells, with the level at which they do not.
  std::map<std::uint32_t, bool> resets;
  // By scope: the outermost one around it that holds no storage, or itself if it holds some. Such
  // a block is a BEL, a switch matrix, or a single mux or table.
  std::vector<std::uint32_t> blocks;
};

// Throws an InputError that names the instance if the storage is not what the protocol says.
Storage find_storage(FlatFabric& fabric, const Protocol& protocol);

}  // namespace fabfault::imported
