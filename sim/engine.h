// The one interface of all simulation engines.
#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <vector>

#include "faults/fault_list.h"
#include "sim/test.h"

namespace fabfault {

// What one TC shows of one fault.
struct Outcome {
  // The first cycle in which an observed output is known in both runs and differs; 0 for none.
  std::uint32_t detected_in = 0;
  // Without a detection: an observed output was X where the good one is known. Otherwise false.
  bool unknown = false;
  // The first cycle in which the fault raises an alarm of a design; 0 for none.
  std::uint32_t alarm_in = 0;

  friend bool operator==(const Outcome&, const Outcome&) = default;
};

inline bool is_final(const Outcome& outcome, bool has_alarms) {
  return outcome.detected_in != 0 && (outcome.alarm_in != 0 || !has_alarms);
}

// For each observation of a TC, its value in every cycle, whether it is read then or not.
using Responses = std::vector<std::vector<Logic>>;

// Both may be called from several threads at once.
using Warn = std::function<void(const std::string& message)>;
using Tick = std::function<void(std::size_t faults_finished)>;

// What the verilator engine did besides simulating. A run is one fault under one TC or vector file.
struct CompiledRuns {
  std::uint64_t runs = 0;
  std::uint64_t referred = 0;  // Of those, the runs that needed X and went to the reference engine.
  double compile_seconds = 0;
  double referred_seconds = 0;
};

// An engine works on the threads of the calling TBB arena. Its TCs must be legal.
class Engine {
 public:
  virtual ~Engine() = default;

  virtual Responses run_fault_free(const Test& test) = 0;

  // The outcome of faults[i] for each i of `pending`, in that order.
  virtual std::vector<Outcome> run(const Test& test, const FaultList& faults,
                                   std::span<const std::uint32_t> pending, const Tick& tick) = 0;
};

}  // namespace fabfault
