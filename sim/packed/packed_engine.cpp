#include "sim/packed/packed_engine.h"

#include <tbb/blocked_range.h>
#include <tbb/concurrent_vector.h>
#include <tbb/enumerable_thread_specific.h>
#include <tbb/parallel_for.h>

#include <algorithm>
#include <functional>

#include "sim/packed/fault_runner.h"

namespace fabfault::packed {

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
  tbb::enumerable_thread_specific<FaultRunner> runners(std::cref(prepared), tuning_.use_fast_path);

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
      const bool matters = runner.run(faults[pending[i]], words, run);
      outcomes[i] = run.outcome;
      if (windows == 1 || !matters || run.detected()) continue;
      unfinished.push_back({i, run});
      --finished;
    }
    if (tick) tick(finished);
  });

  for (std::size_t window = 1; window < windows && !unfinished.empty(); ++window) {
    words = prepared.good.window(window);
    tbb::parallel_for(unfinished.range(), [&](const auto& range) {
      FaultRunner& runner = runners.local();
      for (Unfinished& each : range) {
        if (!each.run.detected()) runner.run(faults[pending[each.position]], words, each.run);
        outcomes[each.position] = each.run.outcome;
      }
      if (tick && window + 1 == windows) tick(range.size());
    });
  }
  return outcomes;
}

}  // namespace fabfault::packed
