// The combinational paths through a site, which are read off its netlist.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "fabric/sites/site_builder.h"

namespace fabfault {

// A way from an input pin to the value or the enable of an output pin that passes no register.
struct PinPath {
  std::uint32_t input = 0;
  std::uint32_t output = 0;
  friend auto operator<=>(const PinPath&, const PinPath&) = default;
};

// The paths that these settings and faults leave, in ascending order.
std::vector<PinPath> combinational_paths(const SiteKind& kind, const Settings& settings,
                                         std::span<const netlist::SiteInjection> faults = {});

}  // namespace fabfault
