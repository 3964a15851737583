// What the scheduler hands to the kernels, and the ways into them. Each works on the threads of the
// calling TBB arena.
#pragma once

#include <functional>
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
  bool keeps_flag = false;  // The proof that the flag is sticky still holds with the fault.
  bool only_blurs = false;
  bool reads_cells = false;  // It needs the cells of a memory as registers.
};

// Takes each fault through the windows of the good run alone, with a cycle in each lane. Returns
// the ascending positions of the faults that it gave up.
std::vector<std::uint32_t> run_singly(const Assignment& work, bool use_ppsfp, bool gives_up);

// The kernel must be exact for every fault, and the form must suit it. With `use_ppsfp`, a line
// fault takes a lane only while it has changed a register or is about to. Returns how many faults
// PPSFP so finished alone.
std::size_t run_parallel_fault(const Assignment& work, std::span<const LaneFault> faults,
                               GraphForm form, bool use_ppsfp);

// The few batches that last long would leave all other threads idle, so those do `beside`.
void run_event_batches(const Assignment& work, std::vector<LaneFault> faults,
                       const std::function<void()>& beside);

}  // namespace fabfault::packed
