// What a fault does in one test, from running it beside the fault-free circuit.
#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "sim/engine.h"
#include "sim/explain/stepper.h"

namespace fabfault::stepping {

// A named signal that has left its fault-free value.
struct Difference {
  const Label* label = nullptr;
  std::uint32_t cycle = 0;
  Moment moment = Moment::Inputs;
  Levels good = Levels::Both;
  Levels faulty = Levels::Both;
};

// A place that a difference reaches and never passes.
struct DeadEnd {
  Difference last;
  const Label* unmoved = nullptr;  // What it fails to change; null if nothing named reads it.
};

struct Story {
  Outcome outcome;
  std::optional<Difference> first;
  // From the fault to the output that detects it, or else that first shows X, or else an alarm.
  std::vector<Difference> path;
  std::vector<DeadEnd> dead_ends;  // Without a path. The farthest from the fault come first.
  std::vector<const Label*> loop;  // On loops that only the fault closes.
};

// The best label of each signal, or null.
std::vector<const Label*> labels_by_signal(const LoweredTest& test);

// Called after each settle. With one, a run goes on to the last cycle.
using Watcher =
    std::function<void(std::uint32_t cycle, Moment, const Stepper& good, const Stepper& faulty)>;

// The result refers to the test's labels.
Story follow_fault(const LoweredTest& test, const netlist::Patch& patch, const Watcher& watcher);

}  // namespace fabfault::stepping
