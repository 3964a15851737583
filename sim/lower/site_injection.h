// Hands the faults inside a site to the builder of its netlist.
#pragma once

#include <span>
#include <vector>

#include "fabric/sites/site_builder.h"
#include "faults/site_fault.h"

namespace fabfault::netlist {

inline SiteInjection injection_of(SiteFault fault) {
  using Type = SiteInjection::Type;
  return fault.visit<SiteInjection>(
      [](StuckPart stuck) {
        return SiteInjection{stuck.value ? Type::StuckAt1 : Type::StuckAt0, stuck.part};
      },
      [](RamDefect ram) {
        return SiteInjection{Type::MemoryDefect, ram.defect};
      },
      [](RegisterUpset upset) {
        return SiteInjection{Type::Upset, upset.number};
      });
}

// Faults in ascending order give the order that a SiteRequest needs.
inline std::vector<SiteInjection> injections_of(std::span<const SiteFault> faults) {
  std::vector<SiteInjection> injections;
  injections.reserve(faults.size());
  for (const SiteFault fault : faults) injections.push_back(injection_of(fault));
  return injections;
}

}  // namespace fabfault::netlist
