#include "sim/campaign_state.h"

#include <tbb/task_arena.h>

#include <algorithm>

#include "support/stopwatch.h"

namespace fabfault {
namespace {

constexpr double kSliceSeconds = 5;
constexpr double kGoodRunsPerSlice = 20;
// Each slice may repeat the good run, and smaller ones would leave the packed engine's words empty.
constexpr double kPackedFaultCycles = 1 << 30;
constexpr double kPackedFaultsPerThread = 4096;
constexpr double kSlowFaultsPerThread = 8;

}  // namespace

CampaignState starting_state(Checkpoints* checkpoints, std::size_t faults) {
  if (checkpoints != nullptr) {
    std::optional<CampaignState> state = checkpoints->restore();
    if (state && state->verdicts.size() == faults) return std::move(*state);
  }
  return {0, 0, std::vector<Verdict>(faults, {Status::Undetected, Reason::Unused})};
}

void Slicer::run(std::size_t faults, std::uint32_t cycles, const CampaignState& state,
                 const std::function<void(std::size_t, std::size_t)>& run_slice,
                 double repeated_seconds) {
  if (checkpoints_ == nullptr) {
    if (faults > 0) run_slice(0, faults);
    return;
  }
  const double threads = tbb::this_task_arena::max_concurrency();
  const double smallest =
      is_packed_ ? std::max(kPackedFaultsPerThread * threads, kPackedFaultCycles / (cycles + 1.0))
                 : kSlowFaultsPerThread * threads;
  for (std::size_t first = 0; first < faults;) {
    const auto wanted = static_cast<std::size_t>(smallest * growth_);
    const std::size_t count = std::min(wanted, faults - first);
    const Stopwatch watch;
    run_slice(first, count);
    const double factor = std::clamp(
        std::max(kSliceSeconds, kGoodRunsPerSlice * repeated_seconds) / (watch.seconds() + 1e-9),
        0.25, 4.0);
    // A short last slice that was quick says nothing of a full one.
    if (count == wanted || factor < 1) growth_ = std::max(1.0, growth_ * factor);
    first += count;
    checkpoints_->offer(state);
  }
}

}  // namespace fabfault
