#include "sim/design/design_campaign.h"

#include <algorithm>
#include <atomic>

#include "sim/design/design_reasons.h"
#include "sim/engines.h"

namespace fabfault {

std::vector<Verdict> run_campaign(packed::design::PreparedDesign& prepared, const FaultList& faults,
                                  std::span<const std::uint32_t> firsts,
                                  const CampaignOptions& options) {
  std::vector<std::uint32_t> simulated;
  for (std::uint32_t i = 0; i < faults.size(); ++i) {
    if (firsts[i] == i) simulated.push_back(i);
  }
  CampaignState state = starting_state(options.checkpoints, faults.size());
  const std::span<const std::uint32_t> pending(
      std::lower_bound(simulated.begin(), simulated.end(), state.next_fault), simulated.end());
  std::atomic<std::size_t> finished = simulated.size() - pending.size();
  const Tick tick = [&](std::size_t count) {
    if (options.progress) options.progress({0, finished += count, simulated.size()});
  };
  const std::unique_ptr<DesignEngine> engine = make_design_engine(prepared, options);
  const auto run_slice = [&](std::size_t first, std::size_t count) {
    FaultList slice;
    for (const std::uint32_t fault : pending.subspan(first, count)) slice.add(faults[fault]);
    const std::vector<Outcome> outcomes = engine->run(slice, tick);
    for (std::size_t i = 0; i < count; ++i) {
      const Outcome& outcome = outcomes[i];
      state.verdicts[pending[first + i]] = {.status = outcome.detected_in != 0 ? Status::Detected
                                                      : outcome.unknown ? Status::PossiblyDetected
                                                                        : Status::Undetected,
                                            .cycle = outcome.detected_in,
                                            .alarm_cycle = outcome.alarm_in};
    }
    state.next_fault = pending[first + count - 1] + 1;
  };
  Slicer(options.checkpoints, options.engine == CampaignOptions().engine)
      .run(pending.size(), prepared.test.vectors.cycles, state, run_slice);

  std::vector<Verdict> verdicts = std::move(state.verdicts);
  for (std::size_t i = 0; i < faults.size(); ++i) verdicts[i] = verdicts[firsts[i]];
  add_reasons(prepared, faults, verdicts);
  return verdicts;
}

}  // namespace fabfault
