#include "claims/reading.h"

#include <fmt/format.h>

namespace fabfault {

Finding judge(const std::vector<Reading>& readings, std::string method, std::string scope) {
  Finding finding{"", std::move(method), std::move(scope)};
  std::vector<std::string> holding;
  std::vector<std::string> failing;
  std::vector<const Reading*> with_result;
  for (const Reading& reading : readings) {
    (reading.holds ? holding : failing).push_back(reading.name);
    if (!reading.computed.empty()) with_result.push_back(&reading);
    if (reading.holds || finding.counterexample) continue;
    finding.counterexample = reading.counterexample;
    finding.exhibit = reading.exhibit;
  }
  for (const Reading* const reading : with_result) {
    if (!finding.computed.empty()) finding.computed += "; ";
    finding.computed += (with_result.size() > 1 ? reading->name + ": " : "") + reading->computed;
  }
  finding.verdict = failing.empty()   ? ClaimVerdict::Holds
                    : holding.empty() ? ClaimVerdict::Refuted
                                      : ClaimVerdict::Conditional;
  if (finding.verdict == ClaimVerdict::Conditional) {
    finding.condition = fmt::format("holds {}; fails {}", fmt::join(holding, ", and "),
                                    fmt::join(failing, ", and "));
  }
  return finding;
}

}  // namespace fabfault
