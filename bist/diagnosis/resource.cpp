#include "bist/diagnosis/resource.h"

#include <fmt/format.h>

#include <algorithm>
#include <vector>

#include "fabric/names.h"
#include "faults/device_faults.h"
#include "sim/lower/patch.h"

namespace fabfault::diagnosis {
namespace {

using Sort = Resource::Sort;

// The narrowest comes first.
std::vector<Resource> resources_of(const Device& device, const Fault& fault) {
  if (fault.is_in_site()) {
    const Resource site{Sort::Site, fault.site().index()};
    const std::span<const SegmentId> pins = device.pins(fault.site());
    if (fault.inside().is_in_ram() || fault.inside().index >= pins.size()) return {site};
    return {{Sort::Wire, device.wire_of(pins[fault.inside().index]).index()}, site};
  }
  const auto [from, to] = netlist::ends_of(device, fault);
  const auto [low, high] = std::minmax({device.wire_of(from).index(), device.wire_of(to).index()});
  if (fault.is_bridge()) return {{Sort::WirePair, low, high}};
  if (!fault.is_on_switch()) return {{Sort::Wire, low}};
  const Resource own{Sort::Switch, fault.switch_id().index()};
  if (fault.is_stuck_on() && device[fault.switch_id()].two_way())
    return {own, {Sort::WirePair, low, high}};
  return {own};
}

}  // namespace

std::optional<Resource> common_resource(const Device& device, std::span<const Fault> faults) {
  if (faults.empty()) return std::nullopt;
  for (const Resource resource : resources_of(device, faults.front())) {
    const auto lies_there = [&](const Fault& fault) {
      const std::vector<Resource> own = resources_of(device, fault);
      return std::find(own.begin(), own.end(), resource) != own.end();
    };
    if (std::all_of(faults.begin(), faults.end(), lies_there)) return resource;
  }
  return std::nullopt;
}

std::string describe(const Device& device, Resource resource) {
  const auto [sort, index, other] = resource;
  if (sort == Sort::Wire) return "the wire " + wire_name(device, WireId(index));
  if (sort == Sort::Switch) return "the switch " + switch_name(device, SwitchId(index));
  if (sort == Sort::Site) return "the site " + site_name(device, SiteId(index));
  return fmt::format("a short between {} and {}", wire_name(device, WireId(index)),
                     wire_name(device, WireId(other)));
}

// A stuck wire is lost along its whole length. The rest happen in one place.
void add_tiles_of(const Device& device, const Fault& fault, std::set<TileId>& tiles) {
  tiles.insert(fault_tile(device, {&fault, 1}));
  if (!fault.is_stuck_at()) return;
  for (const SegmentId id : device.segments_of(fault.wire())) tiles.insert(device[id].tile);
}

}  // namespace fabfault::diagnosis
