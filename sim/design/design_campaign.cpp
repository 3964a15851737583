#include "sim/design/design_campaign.h"

#include <atomic>

#include "sim/design/design_reasons.h"
#include "sim/engines.h"

namespace fabfault {

std::vector<Verdict> run_campaign(packed::design::PreparedDesign& prepared, const FaultList& faults,
                                  std::span<const std::uint32_t> firsts,
                                  const CampaignOptions& options) {
  FaultList simulated;
  std::vector<std::uint32_t> places(faults.size());
  for (std::uint32_t i = 0; i < faults.size(); ++i) {
    places[i] = firsts[i] == i ? static_cast<std::uint32_t>(simulated.size()) : places[firsts[i]];
    if (firsts[i] == i) simulated.add(faults[i]);
  }
  std::atomic<std::size_t> finished = 0;
  const std::vector<Outcome> outcomes =
      make_design_engine(prepared, options)->run(simulated, [&](std::size_t count) {
        if (options.progress) options.progress({0, finished += count, simulated.size()});
      });

  std::vector<Verdict> verdicts(faults.size());
  for (std::size_t i = 0; i < faults.size(); ++i) {
    const Outcome& outcome = outcomes[places[i]];
    verdicts[i] = {.status = outcome.detected_in != 0 ? Status::Detected
                             : outcome.unknown        ? Status::PossiblyDetected
                                                      : Status::Undetected,
                   .cycle = outcome.detected_in,
                   .alarm_cycle = outcome.alarm_in};
  }
  add_reasons(prepared, faults, verdicts);
  return verdicts;
}

}  // namespace fabfault
