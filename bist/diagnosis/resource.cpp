#include "bist/diagnosis/resource.h"

#include <fmt/format.h>

#include <algorithm>
#include <vector>

#include "fabric/names.h"
#include "faults/device_faults.h"
#include "faults/routing_faults.h"

namespace fabfault::diagnosis {
namespace {

using Sort = Resource::Sort;

// The narrowest comes first.
std::vector<Resource> resources_of(const Device& device, const Fault& fault) {
  if (const auto defect = fault.get_if<SiteDefect>()) {
    const Resource site{Sort::Site, defect->site.index()};
    const std::span<const SegmentId> pins = device.pins(defect->site);
    if (!defect->inside.is_stuck_part() || defect->inside.index >= pins.size()) return {site};
    return {{Sort::Wire, device.wire_of(pins[defect->inside.index]).index()}, site};
  }
  using Resources = std::vector<Resource>;
  const auto [from, to] = ends_of(device, fault);
  const auto [low, high] = std::minmax({device.wire_of(from).index(), device.wire_of(to).index()});
  const Resource wire{Sort::Wire, low};
  const Resource pair{Sort::WirePair, low, high};
  return fault.visit_routing<Resources>(
      [&](StuckWire) { return Resources{wire}; }, [&](OpenWire) { return Resources{wire}; },
      [&](WireBridge) { return Resources{pair}; },
      [](StuckOffSwitch off) {
        return Resources{{Sort::Switch, off.id.index()}};
      },
      [&](StuckOnSwitch on) {
        const Resource own{Sort::Switch, on.id.index()};
        return device[on.id].two_way() ? Resources{own, pair} : Resources{own};
      });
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
  const auto stuck = fault.get_if<StuckWire>();
  if (!stuck) return;
  for (const SegmentId id : device.segments_of(stuck->wire)) tiles.insert(device[id].tile);
}

}  // namespace fabfault::diagnosis
