// Shares the switches of a tile's input and output matrices out among the TCs.
#pragma once

#include <cstdint>
#include <vector>

#include "bist/families/virtex/local/colour.h"

namespace fabfault::local {

// As many colours as the widest mux has inputs, which is the fewest that can do.
std::vector<Colour> colour_tile(const TileGraph& graph, std::uint64_t seed);

// The hops under test that none of the colours tests.
std::vector<int> untested_hops(const TileGraph& graph, std::span<const Colour> colours);

}  // namespace fabfault::local
