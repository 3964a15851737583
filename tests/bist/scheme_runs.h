// Running a scheme's TCs from a test.
#pragma once

#include <map>
#include <string>

#include "faults/device_faults.h"
#include "faults/universe.h"
#include "sim/campaign.h"

namespace fabfault {

// The verdict of each fault whose name has `place` in it.
inline std::map<std::string, Verdict> verdicts_at(const Device& device, std::span<const Test> tests,
                                                  std::string_view place,
                                                  KindSet kinds = kSiteKinds) {
  const FaultList universe = fault_universe(device, kinds);
  FaultList faults;
  for (std::size_t n = 0; n < universe.size(); ++n) {
    if (fault_name(device, universe[n]).find(place) != std::string::npos) faults.add(universe[n]);
  }
  const std::vector<Verdict> verdicts = run_campaign(device, tests, faults, {});
  std::map<std::string, Verdict> found;
  for (std::size_t n = 0; n < faults.size(); ++n)
    found[fault_name(device, faults[n])] = verdicts[n];
  return found;
}

inline std::vector<std::string> escapes_of(const std::map<std::string, Verdict>& verdicts,
                                           std::string_view prefix = "") {
  std::vector<std::string> names;
  for (const auto& [name, verdict] : verdicts) {
    const bool escapes = verdict.status != Status::Detected && verdict.status != Status::Untestable;
    if (escapes && name.starts_with(prefix)) names.push_back(name);
  }
  return names;
}

}  // namespace fabfault
