#include "sim/packed/packed_engine.h"

#include <tbb/blocked_range.h>
#include <tbb/concurrent_vector.h>
#include <tbb/enumerable_thread_specific.h>
#include <tbb/parallel_for.h>

#include <algorithm>
#include <functional>

#include "sim/packed/crowd.h"
#include "sim/packed/fault_runner.h"

namespace fabfault::packed {

// A place in a crowd costs about as much as one step for so many of the circuit's operations.
constexpr std::size_t kOpsPerStep = 4;
constexpr std::size_t kOpsPerStepInLockstep = 16;

Responses PackedEngine::run_fault_free(const Test& test) {
  return PreparedTest(device_, test, undriven_, kernels_, tuning_.window_bytes).good.responses();
}

std::vector<Outcome> PackedEngine::run(const Test& test, const FaultList& faults,
                                       std::span<const std::uint32_t> pending, const Tick& tick) {
  PreparedTest prepared(device_, test, undriven_, kernels_, tuning_.window_bytes);
  return run(prepared, faults, pending, tick);
}

std::vector<Outcome> PackedEngine::run(PreparedTest& prepared, const FaultList& faults,
                                       std::span<const std::uint32_t> pending,
                                       const Tick& tick) const {
  const std::size_t windows = prepared.good.windows();
  std::vector<Outcome> outcomes(pending.size());
  const std::optional<StickyFlag> flag =
      tuning_.use_sticky_flag ? StickyFlag::find(prepared) : std::nullopt;
  const StickyFlag* const sticky = flag ? &*flag : nullptr;
  std::optional<SynchronousPart> part;
  Patience patience;
  if (tuning_.use_crowds.value_or(!prepared.test.has_harness())) {
    const std::size_t ops = prepared.circuit.ops.size();
    patience = {ops / kOpsPerStep, &part.emplace(prepared.circuit, prepared.analysis),
                ops / kOpsPerStepInLockstep};
  }
  tbb::enumerable_thread_specific<FaultRunner> runners(std::cref(prepared), tuning_.use_fast_path,
                                                       sticky, patience);
  tbb::concurrent_vector<std::size_t> slow;

  // With several windows, most faults are out of the way after the first.
  struct Unfinished {
    std::size_t position;
    FaultyRun run;
  };
  tbb::concurrent_vector<Unfinished> unfinished;
  std::span<const GoodWord> words = prepared.good.window(0);
  tbb::parallel_for(tbb::blocked_range<std::size_t>(0, pending.size()), [&](const auto& range) {
    FaultRunner& runner = runners.local();
    FaultyRun run;
    std::size_t finished = range.size();
    for (std::size_t i = range.begin(); i != range.end(); ++i) {
      run.outcome = {};
      run.registers.clear();
      run.own.clear();
      run.is_given_up = false;
      const bool matters = runner.run(faults[pending[i]], words, run);
      outcomes[i] = run.outcome;
      if (run.is_given_up) {
        slow.push_back(i);
        --finished;
      } else if (windows > 1 && matters && !run.detected()) {
        unfinished.push_back({i, run});
        --finished;
      }
    }
    if (tick) tick(finished);
  });

  for (std::size_t window = 1; window < windows && !unfinished.empty(); ++window) {
    words = prepared.good.window(window);
    tbb::parallel_for(unfinished.range(), [&](const auto& range) {
      FaultRunner& runner = runners.local();
      std::size_t finished = 0;
      for (Unfinished& each : range) {
        if (each.run.is_over()) continue;
        runner.run(faults[pending[each.position]], words, each.run);
        outcomes[each.position] = each.run.outcome;
        if (each.run.is_given_up) {
          slow.push_back(each.position);
        } else if (each.run.detected() || window + 1 == windows) {
          ++finished;
        }
      }
      if (tick) tick(finished);
    });
  }

  std::sort(slow.begin(), slow.end());
  std::vector<CrowdMember> members;
  members.reserve(slow.size());
  for (const std::size_t i : slow) members.push_back({faults[pending[i]], &outcomes[i]});
  if (part) run_in_crowds(prepared, sticky, *part, members, tick);
  return outcomes;
}

}  // namespace fabfault::packed
