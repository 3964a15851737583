// Whether several faults point at one piece of the chip.
#pragma once

#include <optional>
#include <set>
#include <span>
#include <string>

#include "faults/fault.h"

namespace fabfault::diagnosis {

struct Resource {
  // A two-way switch that is stuck on is a bridge, so both count as their pair of wires.
  enum class Sort : std::uint8_t { Wire, Switch, WirePair, Site };

  Sort sort = Sort::Wire;
  std::uint32_t index = 0;
  std::uint32_t other = 0;
  friend auto operator<=>(const Resource&, const Resource&) = default;
};

// The resource that all the faults lie in. A site's pin is also the end of its wire.
std::optional<Resource> common_resource(const Device& device, std::span<const Fault> faults);

// Such as "the wire R3C4/HS2".
std::string describe(const Device& device, Resource resource);

// Those that a design must keep out of, to be safe from the fault.
void add_tiles_of(const Device& device, const Fault& fault, std::set<TileId>& tiles);

}  // namespace fabfault::diagnosis
