#include "sim/campaign_state.h"

#include <utility>

namespace fabfault {

CampaignState starting_state(Checkpoints* checkpoints, std::size_t faults) {
  if (checkpoints != nullptr) {
    std::optional<CampaignState> state = checkpoints->restore();
    if (state && state->verdicts.size() == faults) return std::move(*state);
  }
  return {.verdicts = std::vector<Verdict>(faults, kUntriedVerdict)};
}

std::size_t largest_slice(const Checkpoints* checkpoints) {
  return checkpoints != nullptr ? checkpoints->largest_slice() : SIZE_MAX;
}

std::vector<Verdict> finish_campaign(Checkpoints* checkpoints, CampaignState& state) {
  state.is_finished = true;
  ++state.edition;
  if (checkpoints != nullptr) checkpoints->save(state);
  return std::move(state.verdicts);
}

}  // namespace fabfault
