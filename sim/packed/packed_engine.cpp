#include "sim/packed/packed_engine.h"

#include <tbb/blocked_range.h>
#include <tbb/enumerable_thread_specific.h>
#include <tbb/parallel_for.h>

#include <algorithm>
#include <functional>

#include "sim/packed/exact_path.h"
#include "sim/packed/fast_path.h"

namespace fabfault::packed {
namespace {

// One thread's work space for one test.
class Worker {
 public:
  Worker(const PreparedTest& prepared, bool use_fast_path)
      : prepared_(prepared),
        use_fast_path_(use_fast_path),
        builder_(prepared.circuit, prepared.analysis),
        fast_(prepared, builder_),
        exact_(prepared, builder_) {}

  void run(FaultSet faults, std::span<const GoodWord> words, FaultyRun& run) {
    if (!circuit::touches_used_part(prepared_.device, prepared_.circuit, faults)) return;
    circuit::make_patch(prepared_.device, prepared_.circuit, faults, patch_);
    if (!reaches_an_output()) return;
    const bool feeds_back = builder_.feeds_back(patch_);
    if (use_fast_path_ && fast_.load(patch_, feeds_back)) {
      fast_.run(patch_, words, run);
    } else {
      exact_.run(patch_, feeds_back, words, run);
    }
  }

 private:
  [[nodiscard]] bool reaches_an_output() const {
    for (const circuit::Patch::Effect& effect : patch_.effects) {
      for (const Signal pin : prepared_.circuit.routing.pins(effect.pins)) {
        if (prepared_.analysis.facts[pin].observable) return true;
      }
    }
    return false;
  }

  const PreparedTest& prepared_;
  bool use_fast_path_;
  circuit::Patch patch_;
  ProgramBuilder builder_;
  FastPath fast_;
  ExactPath exact_;
};

}  // namespace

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
  std::vector<FaultyRun> unfinished(windows > 1 ? pending.size() : 0);
  tbb::enumerable_thread_specific<Worker> workers(std::cref(prepared), tuning_.use_fast_path);

  for (std::size_t window = 0; window < windows; ++window) {
    const std::span<const GoodWord> words = prepared.good.window(window);
    tbb::parallel_for(tbb::blocked_range<std::size_t>(0, pending.size()), [&](const auto& range) {
      Worker& worker = workers.local();
      FaultyRun run;
      for (std::size_t i = range.begin(); i != range.end(); ++i) {
        run.outcome = outcomes[i];
        if (run.detected()) continue;
        run.registers.clear();
        run.own.clear();
        if (window > 0) run = std::move(unfinished[i]);
        worker.run(faults[pending[i]], words, run);
        outcomes[i] = run.outcome;
        if (window + 1 < windows) unfinished[i] = run;
      }
      if (tick && window + 1 == windows) tick(range.size());
    });
  }
  return outcomes;
}

}  // namespace fabfault::packed
