// Sorts faults into those of the routing and those inside sites.
#pragma once

#include <algorithm>
#include <iterator>
#include <map>
#include <vector>

#include "faults/fault.h"

namespace fabfault {

// Each site's are in ascending order, and each is there once.
using FaultsBySite = std::map<SiteId, std::vector<SiteFault>>;

inline void add_site_parts(FaultSet faults, FaultsBySite& by_site) {
  for (const Fault& part : faults) {
    const auto defect = part.get_if<SiteDefect>();
    if (!defect) continue;
    std::vector<SiteFault>& known = by_site[defect->site];
    const auto at = std::lower_bound(known.begin(), known.end(), defect->inside);
    if (at == known.end() || *at != defect->inside) known.insert(at, defect->inside);
  }
}

inline FaultsBySite parts_by_site(FaultSet faults) {
  FaultsBySite by_site;
  add_site_parts(faults, by_site);
  return by_site;
}

inline std::vector<Fault> routing_parts(FaultSet faults) {
  std::vector<Fault> parts;
  std::copy_if(faults.begin(), faults.end(), std::back_inserter(parts),
               [](const Fault& part) { return !part.is<SiteDefect>(); });
  return parts;
}

}  // namespace fabfault
