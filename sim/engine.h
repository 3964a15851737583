// The one interface of all simulation engines, for fabrics and designs alike.
#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "faults/fault_list.h"
#include "netlist/output.h"
#include "sim/stimulus/logic_table.h"

namespace fabfault {

// What one test shows of one fault.
struct Outcome {
  // The first cycle in which an observed output is known in both runs and differs; 0 for none.
  std::uint32_t detected_in = 0;
  // Without a detection: an observed output was X where the good one is known. Otherwise false.
  bool unknown = false;
  // The first cycle in which the fault raises an alarm of a design; 0 for none.
  std::uint32_t alarm_in = 0;

  // Takes in how one output compares with the fault-free run.
  void note(OutputRole role, Logic good, Logic seen, std::uint32_t cycle) {
    if (good == Logic::X || seen == good) return;
    if (can_be_raised(role, good) && seen != Logic::X && alarm_in == 0) alarm_in = cycle;
    if (role != OutputRole::Observed || detected_in != 0) return;
    unknown = seen == Logic::X;
    if (!unknown) detected_in = cycle;
  }

  friend bool operator==(const Outcome&, const Outcome&) = default;
};

// Whether no later cycle can change the outcome, so that the run may end.
inline bool is_final(const Outcome& outcome, bool has_alarms) {
  return outcome.detected_in != 0 && (outcome.alarm_in != 0 || !has_alarms);
}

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

// The three methods of the packed engine. docs/architecture.md describes them.
enum class Kernel : std::uint8_t { Ppsfp, ParallelFault, Event };
constexpr std::array<std::string_view, 3> kKernelNames = {"ppsfp", "parallel_fault", "event"};

// How the packed engine's work was shared among its kernels.
struct KernelWork {
  struct Share {
    // The runs that the kernel finished. A run is one fault under one TC or vector file.
    std::uint64_t faults = 0;
    double seconds = 0;  // Summed over the threads, and including the runs that it handed on.
  };
  std::array<Share, kKernelNames.size()> shares{};

  Share& operator[](Kernel kernel) { return shares[static_cast<std::size_t>(kernel)]; }
  KernelWork& operator+=(const KernelWork& other) {
    for (std::size_t n = 0; n < shares.size(); ++n) {
      shares[n].faults += other.shares[n].faults;
      shares[n].seconds += other.shares[n].seconds;
    }
    return *this;
  }
};

// What the engines of a campaign count.
struct EngineCounts {
  CompiledRuns compiled;
  KernelWork kernels;
};

// An engine for one legal test. It works on the threads of the calling TBB arena.
class Engine {
 public:
  virtual ~Engine() = default;

  // A column for each output, whatever its role and whether it is read in that cycle or not.
  virtual LogicTable run_fault_free() = 0;
  // The outcome of faults[i] for each i of `pending`, in that order.
  virtual std::vector<Outcome> run(const FaultList& faults, std::span<const std::uint32_t> pending,
                                   const Tick& tick) = 0;
  std::vector<Outcome> run_all(const FaultList& faults, const Tick& tick = {});
};

}  // namespace fabfault
