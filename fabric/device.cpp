#include "fabric/device.h"

#include <algorithm>

namespace fabfault {

TileId Device::tile_at(int row, int column) const {
  if (row < 0 || row >= rows_ || column < 0 || column >= columns_) return {};
  return TileId(row * columns_ + column);
}

TileId Device::find_tile(std::string_view name) const {
  const auto found = tile_ids_.find(name);
  return found == tile_ids_.end() ? TileId() : found->second;
}

SegmentId Device::find_segment(TileId tile, std::string_view name) const {
  const auto wanted = local_name_ids_.find(name);
  if (!tile.valid() || wanted == local_name_ids_.end()) return {};
  const auto candidates = segments_in(tile);
  const auto found = std::partition_point(candidates.begin(), candidates.end(), [&](SegmentId id) {
    return (*this)[id].name < wanted->second;
  });
  return found != candidates.end() && (*this)[*found].name == wanted->second ? *found : SegmentId();
}

SiteId Device::find_site(TileId tile, std::string_view name) const {
  if (!tile.valid()) return {};
  for (const SiteId id : sites_in(tile)) {
    if (local_name((*this)[id].name) == name) return id;
  }
  return {};
}

SwitchId Device::find_switch(WireId from, WireId to) const {
  const WireId quieter = switches_at(from).size() < switches_at(to).size() ? from : to;
  for (const SwitchId id : switches_at(quieter)) {
    const Switch& candidate = (*this)[id];
    const WireId a = wire_of(candidate.from);
    const WireId b = wire_of(candidate.to);
    if ((a == from && b == to) || (candidate.two_way() && a == to && b == from)) return id;
  }
  return {};
}

}  // namespace fabfault
