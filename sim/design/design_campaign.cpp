#include "sim/design/design_campaign.h"

#include <algorithm>
#include <atomic>

#include "sim/design/design_reasons.h"
#include "sim/engines.h"
#include "sim/savepoints.h"

namespace fabfault {

std::vector<Verdict> run_campaign(packed::design::PreparedDesign& prepared, const FaultList& faults,
                                  std::span<const std::uint32_t> firsts,
                                  const CampaignOptions& options) {
  CampaignState state = starting_state(options.checkpoints, faults.size());
  if (state.is_finished) return std::move(state.verdicts);
  std::vector<std::uint32_t> simulated;
  for (std::uint32_t i = 0; i < faults.size(); ++i) {
    if (firsts[i] == i) simulated.push_back(i);
  }
  const std::span<const std::uint32_t> pending(
      std::lower_bound(simulated.begin(), simulated.end(), state.next_fault), simulated.end());
  std::atomic<std::size_t> finished = simulated.size() - pending.size();
  const Tick tick = [&](std::size_t count) {
    if (options.progress) options.progress({0, finished += count, simulated.size()});
  };
  Savepoints savepoints(options.checkpoints, state);
  const Savepoints::Tracked good_run(savepoints, "good run",
                                     [&](Archive& archive) { archive(prepared.good); });
  CampaignOptions of_engine = options;
  of_engine.savepoints = &savepoints;
  const std::unique_ptr<DesignEngine> engine = make_design_engine(prepared, of_engine);
  for (std::size_t first = 0, count = 0; first < pending.size(); first += count) {
    count = std::min(pending.size() - first, largest_slice(options.checkpoints));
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
    ++state.edition;
    savepoints.offer();
  }

  std::vector<Verdict>& verdicts = state.verdicts;
  for (std::size_t i = 0; i < faults.size(); ++i) verdicts[i] = verdicts[firsts[i]];
  add_reasons(prepared, faults, verdicts);
  return finish_campaign(options.checkpoints, state);
}

}  // namespace fabfault
