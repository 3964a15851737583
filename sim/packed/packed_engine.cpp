#include "sim/packed/packed_engine.h"

#include <tbb/blocked_range.h>
#include <tbb/concurrent_vector.h>
#include <tbb/enumerable_thread_specific.h>
#include <tbb/parallel_for.h>

#include <algorithm>
#include <atomic>
#include <functional>
#include <utility>

#include "sim/packed/crowd.h"
#include "sim/packed/fault_runner.h"

namespace fabfault::packed {
namespace {

// A place in a crowd costs about as much as one step for so many of the circuit's operations.
constexpr std::size_t kOpsPerStep = 4;
constexpr std::size_t kOpsPerStepInLockstep = 16;

// A fault that touches nothing in use takes less time than a look at the clock.
constexpr std::size_t kIdleFaultsBetweenLooks = 1024;

// Runs each fault alone, window by window, and notes those that are too slow for that.
class SingleRuns {
 public:
  using Runners = tbb::enumerable_thread_specific<FaultRunner>;

  SingleRuns(const FaultList& faults, std::span<const std::uint32_t> pending, const Tick& tick,
             Savepoints& savepoints)
      : faults_(faults),
        pending_(pending),
        tick_(tick),
        savepoints_(savepoints),
        outcomes_(pending.size()),
        is_started_(pending.size()) {}

  void transfer(Archive& archive) {
    transfer_outcomes(archive, outcomes_);
    archive(window_, is_started_, unfinished_, slow_);
  }

  void run(GoodRun& good, Runners& runners) {
    windows_ = good.windows();
    // With several windows, most faults are out of the way after the first.
    for (; window_ < windows_ && (window_ == 0 || !unfinished_.empty()); ++window_) {
      const std::span<const GoodWord> words = good.window(window_);
      savepoints_.complete([&] { window_ == 0 ? start(words, runners) : go_on(words, runners); });
    }
    window_ = windows_;
    is_started_.clear();
    unfinished_.clear();
  }

  std::vector<CrowdMember> slow_faults() {
    std::sort(slow_.begin(), slow_.end());
    std::vector<CrowdMember> members;
    members.reserve(slow_.size());
    for (const std::uint32_t i : slow_) members.push_back({faults_[pending_[i]], &outcomes_[i]});
    return members;
  }

  std::vector<Outcome> outcomes() && { return std::move(outcomes_); }

 private:
  struct Unfinished {
    std::uint32_t position = 0;
    std::size_t next_window = 0;
    FaultyRun run;

    void transfer(Archive& archive) {
      archive(position, next_window, run.outcome, run.registers, run.own, run.is_given_up);
    }
  };

  void start(std::span<const GoodWord> words, Runners& runners) {
    tbb::parallel_for(
        tbb::blocked_range<std::uint32_t>(0, static_cast<std::uint32_t>(pending_.size())),
        [&](const auto& range) {
          FaultRunner& runner = runners.local();
          FaultyRun run;
          std::size_t finished = 0;
          for (std::uint32_t i = range.begin(); i != range.end() && !savepoints_.is_pausing();
               ++i) {
            if (std::exchange(is_started_[i], 1) != 0) continue;
            run.outcome = {};
            run.registers.clear();
            run.own.clear();
            run.is_given_up = false;
            const bool matters = runner.run(faults_[pending_[i]], words, run);
            outcomes_[i] = run.outcome;
            if (run.is_given_up) {
              slow_.push_back(i);
            } else if (windows_ > 1 && matters && !run.detected()) {
              unfinished_.push_back({i, 1, run});
            } else {
              ++finished;
            }
            if (matters || i % kIdleFaultsBetweenLooks == 0) savepoints_.should_pause();
          }
          tick_(finished);
        });
  }

  void go_on(std::span<const GoodWord> words, Runners& runners) {
    tbb::parallel_for(unfinished_.range(), [&](const auto& range) {
      FaultRunner& runner = runners.local();
      std::size_t finished = 0;
      for (Unfinished& each : range) {
        if (savepoints_.is_pausing()) break;
        if (each.run.is_over() || each.next_window != window_) continue;
        ++each.next_window;
        runner.run(faults_[pending_[each.position]], words, each.run);
        outcomes_[each.position] = each.run.outcome;
        if (each.run.is_given_up) {
          slow_.push_back(each.position);
        } else if (each.run.detected() || each.next_window == windows_) {
          ++finished;
        }
        savepoints_.should_pause();
      }
      tick_(finished);
    });
  }

  const FaultList& faults_;
  std::span<const std::uint32_t> pending_;
  const Tick& tick_;
  Savepoints& savepoints_;
  std::size_t windows_ = 0;

  std::vector<Outcome> outcomes_;
  std::size_t window_ = 0;
  std::vector<std::uint8_t> is_started_;
  tbb::concurrent_vector<Unfinished> unfinished_;
  tbb::concurrent_vector<std::uint32_t> slow_;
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
                                       std::span<const std::uint32_t> pending, const Tick& tick,
                                       Savepoints& savepoints) const {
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
  SingleRuns::Runners runners(std::cref(prepared), tuning_.use_fast_path, sticky, patience);

  std::atomic<std::size_t> finished = 0;
  const Tick counting = [&](std::size_t count) {
    finished += count;
    if (tick) tick(count);
  };
  SingleRuns runs(faults, pending, counting, savepoints);
  const Savepoints::Tracked tracked(savepoints, "single runs", [&](Archive& archive) {
    std::size_t count = finished;
    archive(runs, count);
    if (archive.is_reading()) counting(count);
  });
  runs.run(prepared.good, runners);
  if (part) run_in_crowds(prepared, sticky, *part, runs.slow_faults(), counting, savepoints);
  return std::move(runs).outcomes();
}

}  // namespace fabfault::packed
