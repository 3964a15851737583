// Runs one fault at a time with a cycle in each lane: by PPSFP where that is exact, and otherwise
// on the event-driven kernel. There is one of these for each thread.
#pragma once

#include <optional>
#include <utility>

#include "sim/engine.h"
#include "sim/packed/event/cycle_lanes.h"
#include "sim/packed/kernel_rules.h"
#include "sim/packed/ppsfp/propagation.h"
#include "support/stopwatch.h"

namespace fabfault::packed {

struct SingleFaultOptions {
  bool use_ppsfp = true;
  const StickyFlag* flag = nullptr;
  // A run is given up once it has cost about as much as a lane of a fault-parallel kernel would.
  bool gives_up = false;
};

class SingleFaultRunner {
 public:
  // Keeps the reference.
  explicit SingleFaultRunner(const PreparedTest& prepared, SingleFaultOptions options = {})
      : options_(options), fault_(prepared), ppsfp_(prepared), event_(prepared) {}

  // Returns the kernel that ran, or nothing if the faults can change no output in any word.
  std::optional<Kernel> run(FaultSet faults, std::span<const GoodWord> words, FaultyRun& run) {
    if (!fault_.take(faults)) return std::nullopt;
    const netlist::Patch& patch = fault_.patch();
    const bool keeps_flag =
        options_.flag != nullptr && options_.flag->survives(fault_.prepared.test, patch);
    run.flag = keeps_flag ? options_.flag : nullptr;
    run.most_steps = step_budget();
    // A loop with a large cone is sure to be slow.
    run.is_given_up = !is_exact(Method::EventsInCycleLanes, fault_) ||
                      (run.most_steps != SIZE_MAX && fault_.feeds_back() && fault_.closes_loop() &&
                       fault_.builder().changes_more_than(patch, run.most_steps));
    if (run.is_given_up) return Kernel::Event;

    if (options_.use_ppsfp && is_exact(Method::Ppsfp, fault_)) {
      ppsfp_.run(fault_, words, run);
      return Kernel::Ppsfp;
    }
    const Stopwatch watch;
    event_.run(fault_, words, run);
    event_seconds_ += watch.seconds();
    return Kernel::Event;
  }

  // The time that the event-driven kernel has taken since the last call.
  double take_event_seconds() { return std::exchange(event_seconds_, 0); }

 private:
  // A lane costs about as much as one step of PPSFP for so many of the netlist's operations.
  static constexpr std::size_t kOpsPerStepOfEvents = 8;
  static constexpr std::size_t kOpsPerStepOfParallelFault = 96;
  // A cone does not grow with the rest of the netlist.
  static constexpr std::size_t kMostStepsOfParallelFault = 768;
  // A larger patch is a copy of a whole memory, which shares nothing with the other lanes.
  static constexpr std::size_t kMostOpsInALane = 2000;

  std::size_t step_budget() {
    if (!options_.gives_up || (fault_.patch().ops.size() > kMostOpsInALane && !fault_.feeds_back()))
      return SIZE_MAX;
    const std::size_t ops = fault_.prepared.test.ops.size();
    return is_exact(Method::ParallelFault, fault_)
               ? std::min(ops / kOpsPerStepOfParallelFault, kMostStepsOfParallelFault)
               : ops / kOpsPerStepOfEvents;
  }

  SingleFaultOptions options_;
  PatchSurvey fault_;
  Propagation ppsfp_;
  CycleLaneRun event_;
  double event_seconds_ = 0;
};

}  // namespace fabfault::packed
