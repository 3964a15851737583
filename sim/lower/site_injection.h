// Hands the faults inside a site to the builder of its netlist.
#pragma once

#include <span>
#include <vector>

#include "fabric/sites/site_builder.h"
#include "faults/fault.h"

namespace fabfault::netlist {

inline SiteInjection injection_of(SiteFault fault) {
  using Type = SiteInjection::Type;
  if (fault.is_in_ram()) return {Type::MemoryDefect, fault.index};
  if (fault.kind == FaultKind::StateFlip) return {Type::Upset, fault.index};
  return {fault.kind == FaultKind::CellSa1 ? Type::StuckAt1 : Type::StuckAt0, fault.index};
}

// Faults in ascending order give the order that a SiteRequest needs.
inline std::vector<SiteInjection> injections_of(std::span<const SiteFault> faults) {
  std::vector<SiteInjection> injections;
  injections.reserve(faults.size());
  for (const SiteFault fault : faults) injections.push_back(injection_of(fault));
  return injections;
}

}  // namespace fabfault::netlist
