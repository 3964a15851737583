#include "fabric/device_builder.h"

#include <fmt/format.h>

#include <algorithm>
#include <limits>
#include <utility>

#include "support/error.h"

namespace fabfault {
namespace {

template <typename Field>
constexpr std::size_t kLargest = std::numeric_limits<Field>::max();

}  // namespace

DeviceBuilder::DeviceBuilder(std::string name, std::string family, int rows, int columns,
                             const std::function<Tile(int row, int column)>& make_tile) {
  device_.name_ = std::move(name);
  device_.family_ = std::move(family);
  device_.rows_ = rows;
  device_.columns_ = columns;
  for (int row = 0; row < rows; ++row) {
    for (int column = 0; column < columns; ++column) {
      device_.tiles_.push_back(make_tile(row, column));
      device_.tile_ids_.emplace(device_.tiles_.back().name, device_.tiles().back());
    }
  }
}

void DeviceBuilder::check_limit(std::size_t count, std::size_t limit, std::string_view what) const {
  if (count > limit)
    throw InputError(fmt::format("{} has more than {} {}", device_.name_, limit, what));
}

LocalName DeviceBuilder::intern_name(std::string_view name) {
  const auto found = device_.local_name_ids_.find(name);
  if (found != device_.local_name_ids_.end()) return found->second;
  check_limit(device_.local_names_.size() + 1, kLargest<LocalName> + 1, "names within tiles");
  const auto id = static_cast<LocalName>(device_.local_names_.size());
  device_.local_names_.emplace_back(name);
  device_.local_name_ids_.emplace(name, id);
  return id;
}

ResourceClass DeviceBuilder::intern_class(std::string_view name) {
  std::vector<std::string>& classes = device_.classes_;
  const auto position = std::find(classes.begin(), classes.end(), name) - classes.begin();
  check_limit(position + 1, kLargest<ResourceClass> + 1, "classes of resource");
  if (position == std::ssize(classes)) classes.emplace_back(name);
  return static_cast<ResourceClass>(position);
}

void DeviceBuilder::add_wire(std::string_view resource_class, std::span<const Stop> stops) {
  const ResourceClass of = intern_class(resource_class);
  std::vector<Fork> chain;
  chain.reserve(stops.size());
  for (const Stop& stop : stops) {
    check_limit(std::max(stop.track, 0), kLargest<decltype(Segment::track)>,
                "as the number of a track");
    chain.push_back({stop.tile, intern_name(stop.name), static_cast<std::int16_t>(stop.track),
                     static_cast<std::uint32_t>(chain.size() - 1)});
  }
  add_wire(of, chain);
}

WireId DeviceBuilder::add_wire(ResourceClass resource_class, std::span<const Fork> stops) {
  check_limit(stops.size(), kLargest<decltype(Wire::segment_count)>, "segments in one wire");
  const WireId wire(device_.wires_.size());
  const std::size_t first = device_.segments_.size();
  device_.wires_.push_back(
      {SegmentId(first), static_cast<std::uint16_t>(stops.size()), resource_class});
  for (const Fork& stop : stops) {
    const SegmentId previous =
        &stop == stops.data() ? SegmentId() : SegmentId(first + stop.previous);
    device_.segments_.push_back({wire, stop.tile, previous, stop.name, stop.track});
  }
  return wire;
}

void DeviceBuilder::finish_wires() {
  const Adjacency<SegmentId> by_name(device_.local_names_.size(), [&](auto&& add) {
    for (const SegmentId id : device_.segments()) add(device_[id].name, id);
  });
  device_.segments_in_ = Adjacency<SegmentId>(device_.tiles_.size(), [&](auto&& add) {
    for (std::size_t name = 0; name < by_name.size(); ++name) {
      for (const SegmentId id : by_name[name]) add(device_[id].tile.index(), id);
    }
  });
}

void DeviceBuilder::add_switch(std::string_view resource_class, SwitchKind kind, TileId tile,
                               SegmentId from, SegmentId to) {
  if (!from.valid() || !to.valid()) {
    throw InternalError("a switch in " + device_[tile].name + " lacks a wire");
  }
  device_.switches_.push_back({from, to, tile, kind, intern_class(resource_class)});
}

void DeviceBuilder::adopt(const SiteKind& kind) {
  std::vector<std::shared_ptr<const SiteKind>>& kinds = device_.site_kinds_;
  if (std::any_of(kinds.begin(), kinds.end(),
                  [&](const auto& each) { return each.get() == &kind; }))
    return;
  if (kind.weak_from_this().expired())
    throw InternalError("nothing owns the site kind " + kind.name);
  kinds.push_back(kind.shared_from_this());
  for (const Part& part : kind.parts) intern_class(part.resource_class);
  if (!kind.memory_defects.empty()) intern_class(kMemoryClass);
}

void DeviceBuilder::add_site(const SiteKind& kind, TileId tile, std::string_view name,
                             std::span<const SegmentId> pins) {
  if (pins.size() != kind.pins.size() ||
      std::find(pins.begin(), pins.end(), SegmentId()) != pins.end()) {
    throw InternalError("a site in " + device_[tile].name + " lacks a pin's wire");
  }
  adopt(kind);
  device_.sites_.push_back(
      {&kind, tile, intern_name(name), static_cast<std::uint32_t>(device_.pins_.size())});
  device_.pins_.insert(device_.pins_.end(), pins.begin(), pins.end());
}

void DeviceBuilder::describe_pattern(std::string pattern, bool is_from_database) {
  device_.pattern_ = std::move(pattern);
  device_.is_from_database_ = is_from_database;
}

void DeviceBuilder::mark_twins() {
  // By source: the last wire that it was seen to lead to, and the switch.
  std::vector<std::pair<WireId, SwitchId>> led(device_.wires_.size());
  for (const WireId wire : device_.wires()) {
    for (const SwitchId id : device_.switches_at(wire)) {
      Switch& here = device_.switches_[id.index()];
      const WireId from = device_.wire_of(here.from);
      if (from == wire && !here.two_way()) continue;
      auto& [last, other] = led[(from == wire ? device_.wire_of(here.to) : from).index()];
      if (last == wire) here.has_twin = device_.switches_[other.index()].has_twin = true;
      last = wire;
      other = id;
    }
  }
}

Device DeviceBuilder::finish() && {
  device_.switches_at_ = Adjacency<SwitchId>(device_.wires_.size(), [&](auto&& add) {
    for (const SwitchId id : device_.switches()) {
      add(device_.wire_of(device_[id].from).index(), id);
      add(device_.wire_of(device_[id].to).index(), id);
    }
  });
  device_.sites_in_ = Adjacency<SiteId>(device_.tiles_.size(), [&](auto&& add) {
    for (const SiteId id : device_.sites()) add(device_[id].tile.index(), id);
  });
  mark_twins();
  return std::move(device_);
}

}  // namespace fabfault
