// Every single fault of a device.
#pragma once

#include <optional>
#include <utility>
#include <vector>

#include "faults/fault_space.h"

namespace fabfault {

// In order: each wire's stuck-at faults and opens, the bridges tile by tile, each switch's faults,
// and each site's.
FaultList fault_universe(const Device& device, KindSet kinds = kDeviceKinds);

// Their number, without the memory for a list.
std::uint64_t count_faults(const Device& device);

// Those of any one site of this kind.
std::vector<SiteFault> site_faults(const SiteKind& kind);

// Where two wires can bridge: their segments in the first tile in which they are neighbours, the
// lower track first. Empty if they are nowhere neighbours.
std::optional<std::pair<SegmentId, SegmentId>> bridge_site(const Device& device, WireId a,
                                                           WireId b);

// The two parts that cannot be present together, if there are any: two values for one wire, part or
// cell, or an AND and an OR short that change the same wire.
Contradiction find_contradiction(const Device& device, FaultSet parts);

}  // namespace fabfault
