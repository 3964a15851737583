// Which of the seven data signals each line gets, and what the slices then compute.
#pragma once

#include <array>
#include <cstdint>

#include "bist/families/virtex/local/colour.h"

namespace fabfault::local {

constexpr int kDataBits = 7;

// The XOR of some data signals. The highest bit stands for a constant 1.
using Parity = std::uint8_t;
constexpr Parity kInverted = 1U << kDataBits;

struct Parities {
  std::array<Parity, kLines> lines{};
  std::array<Parity, 2> slices{};
};

// Each slice gets all seven signals, where the colour allows that. With `inverts`, its tables are
// XNOR.
Parities choose_parities(const TileGraph& graph, const Colour& colour, bool inverts,
                         Random& random);

}  // namespace fabfault::local
