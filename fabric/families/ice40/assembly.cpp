#include "fabric/families/ice40/assembly.h"

#include <fmt/format.h>

#include <algorithm>

#include "support/error.h"
#include "support/text/text.h"

namespace fabfault::ice40 {

std::string own_name(std::string_view name) {
  std::string own = to_upper(name);
  std::replace(own.begin(), own.end(), '/', '_');
  return own;
}

std::vector<BitId> Assembly::bits_of(TileId tile, std::string_view function) const {
  const auto type = db.types.find(db.type_names[tile.index()]);
  if (type == db.types.end() || !type->second.functions.contains(function)) return {};
  std::vector<BitId> bits;
  for (const TileBit bit : type->second.functions.at(function))
    bits.push_back(layout.bit_at(tile, bit));
  return bits;
}

BitId Assembly::bit_of(TileId tile, std::string_view function, std::size_t n) const {
  const std::vector<BitId> bits = bits_of(tile, function);
  if (n >= bits.size())
    throw InputError(fmt::format("tile {} lacks a bit of {}", device()[tile].name, function));
  return bits[n];
}

SegmentId Assembly::segment_of(WireId wire, TileId tile) const {
  for (const SegmentId id : device().segments_of(wire)) {
    if (device()[id].tile == tile) return id;
  }
  throw InputError(fmt::format("a switch of tile {} names a net elsewhere", device()[tile].name));
}

SegmentId Assembly::segment_named(TileId tile, std::string_view name) const {
  const SegmentId found = device().find_segment(tile, own_name(name));
  if (!found.valid())
    throw InputError(fmt::format("tile {} lacks the wire {}", device()[tile].name, name));
  return found;
}

}  // namespace fabfault::ice40
