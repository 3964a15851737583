// What the scheduler hands to a kernel whose lanes are faults.
#pragma once

#include <mutex>
#include <span>

#include "sim/engine.h"
#include "sim/packed/prepared.h"
#include "sim/packed/sticky_flag.h"
#include "sim/savepoints.h"

namespace fabfault::packed {

// KernelWork that any thread may add to.
class KernelLedger {
 public:
  void add(Kernel kernel, std::size_t faults, double seconds) {
    const std::lock_guard lock(mutex_);
    work_[kernel].faults += faults;
    work_[kernel].seconds += seconds;
  }
  // No thread may be adding meanwhile.
  KernelWork& work() { return work_; }

 private:
  std::mutex mutex_;
  KernelWork work_;
};

// One call of Engine::run(). The scheduler saves the outcomes and the ledger.
struct Assignment {
  PreparedTest& prepared;
  const FaultList& faults;
  std::span<const std::uint32_t> pending;
  std::span<Outcome> outcomes;
  const StickyFlag* flag;  // It may be null.
  const Tick& tick;
  Savepoints& savepoints;
  KernelLedger& ledger;

  [[nodiscard]] FaultSet fault_at(std::uint32_t position) const {
    return faults[pending[position]];
  }
};

// A fault that waits for a lane, with what the scheduler has found out about its patch.
struct LaneFault {
  std::uint32_t position = 0;  // In the assignment.
  bool closes_loop = false;
  bool keeps_flag = false;   // The proof that the flag is sticky still holds with the fault.
  bool reads_cells = false;  // It needs the cells of a memory as registers.
};

}  // namespace fabfault::packed
