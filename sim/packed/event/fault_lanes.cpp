// The event-driven kernel with a fault in each lane. Batches of faults run the whole netlist, cycle
// by cycle and round by round, beside a lane that is free of faults.
#include <tbb/parallel_for.h>
#include <tbb/task_group.h>

#include <algorithm>
#include <atomic>
#include <functional>
#include <memory>
#include <tuple>

#include "faults/stages.h"
#include "sim/packed/event/batch_simulator.h"
#include "sim/packed/lane_outcomes.h"
#include "support/bytes/sha256.h"
#include "support/stopwatch.h"

namespace fabfault::packed {
namespace {

// Most faults show early. Those that are left after so many cycles start again in fewer batches,
// which needs no state to be moved.
constexpr std::array<std::uint32_t, 3> kHorizons = {16, 128, 1024};
// A save takes about as long as so many cycles.
constexpr std::uint32_t kCyclesBetweenPauses = 64;

std::string digest_of(const BatchNetlist& batch) {
  Archive archive;
  for (netlist::Op op : batch.ops) archive(op.kind, op.count, op.start, op.in);
  return sha256(std::move(archive).bytes());
}

// One batch's run up to a horizon. It keeps its simulator during a pause.
class BatchRun {
 public:
  [[nodiscard]] bool is_done() const { return saved_.is_done; }

  // Goes on until the end or a pause. The arguments must be the same each time.
  void run(const Assignment& work, std::span<const LaneFault> faults, std::uint32_t cycles) {
    LaneOutcomes outcomes(work);
    for (const LaneFault& fault : faults) outcomes.add(fault);
    if (!simulator_) build(work, faults, cycles);
    while (done_ < cycles && outcomes.live().any()) {
      simulator_->apply_inputs(++done_);
      if (simulator_->needs_cell_registers()) {
        // The outcomes so far are right even so.
        by_rows_ = false;
        done_ = 0;
        digest_.clear();
        build(work, faults, cycles);
        continue;
      }
      note_outputs(outcomes);
      simulator_->pulse_clock();
      if (done_ % kCyclesBetweenPauses == 0 &&
          (work.savepoints.should_pause() || tbb::is_current_task_group_canceling()))
        return;
    }
    simulator_.reset();
    batch_.reset();
    saved_.is_done = true;
  }

  void transfer(Archive& archive) {
    if (simulator_) saved_.keep([&](Archive& state) { state(*simulator_); });
    if (simulator_ && digest_.empty()) digest_ = digest_of(*batch_);
    archive(by_rows_, done_, digest_, saved_);
    if (simulator_) saved_.state.clear();
  }

 private:
  void build(const Assignment& work, std::span<const LaneFault> faults, std::uint32_t cycles) {
    BatchNetlist::Builder builder(work.prepared);
    for (const LaneFault& fault : faults)
      builder.add(work.fault_at(fault.position), fault.closes_loop);
    simulator_.reset();
    batch_ = std::make_unique<BatchNetlist>(std::move(builder).finish(by_rows_));
    simulator_ = std::make_unique<BatchSimulator>(*batch_, work.prepared, cycles);
    if (done_ > 0 && digest_ != digest_of(*batch_))
      throw InternalError("a batch that paused is built again as another netlist");
    saved_.take_up([&](Archive& state) { state(*simulator_); });
  }

  void note_outputs(LaneOutcomes& outcomes) const {
    for (std::size_t n = 0; n < batch_->outputs.size(); ++n) {
      const Word& word = simulator_->output(n);
      const Logic good = word.at(BatchNetlist::kGoodLane);
      if (good == Logic::X) continue;
      outcomes.note(n, good,
                    {~word.can_be[good == Logic::One ? 1 : 0], word.can_be[0] & word.can_be[1]},
                    done_);
    }
  }

  bool by_rows_ = true;
  std::uint32_t done_ = 0;
  std::string digest_;
  PausedRun saved_;
  std::unique_ptr<BatchNetlist> batch_;
  std::unique_ptr<BatchSimulator> simulator_;
};

// The cells of a memory slow every lane, so the faults that read them are kept apart.
std::vector<std::span<LaneFault>> form_batches(std::span<LaneFault> rest) {
  std::vector<std::span<LaneFault>> batches;
  while (!rest.empty()) {
    std::size_t size = 1;
    while (size < std::min<std::size_t>(rest.size(), BatchNetlist::kGoodLane) &&
           rest[size].reads_cells == rest[0].reads_cells)
      ++size;
    batches.push_back(rest.first(size));
    rest = rest.subspan(size);
  }
  return batches;
}

}  // namespace

void run_event_batches(const Assignment& work, std::vector<LaneFault> faults,
                       const std::function<void()>& beside) {
  const auto onset = [&](const LaneFault& fault) {
    return first_cycle_of(work.fault_at(fault.position));
  };
  std::stable_sort(faults.begin(), faults.end(), [&](const LaneFault& a, const LaneFault& b) {
    return std::tuple(a.reads_cells, a.closes_loop, onset(a)) <
           std::tuple(b.reads_cells, b.closes_loop, onset(b));
  });
  std::size_t horizon = 0;
  std::vector<BatchRun> runs;  // Of each batch up to that horizon.
  Savepoints& savepoints = work.savepoints;
  const Savepoints::Tracked tracked(savepoints, "batches",
                                    [&](Archive& archive) { archive(faults, horizon, runs); });

  const std::uint32_t all_cycles = work.prepared.test.stimulus.cycles;
  const auto run_horizon = [&] {
    std::uint32_t cycles = horizon < kHorizons.size() ? kHorizons[horizon] : all_cycles;
    if (4 * std::uint64_t{cycles} > all_cycles) cycles = all_cycles;
    const auto waiting =
        std::stable_partition(faults.begin(), faults.end(),
                              [&](const LaneFault& fault) { return onset(fault) <= cycles; });
    const std::vector<std::span<LaneFault>> batches = form_batches({faults.begin(), waiting});
    runs.resize(batches.size());
    // The slowest come last, and are started first.
    std::atomic<std::size_t> left = batches.size();
    const auto run_next = [&](std::size_t) {
      const std::size_t n = --left;
      if (runs[n].is_done() || savepoints.is_pausing()) return;
      const Stopwatch watch;
      runs[n].run(work, batches[n], cycles);
      work.ledger.add(Kernel::Event, 0, watch.seconds());
      savepoints.should_pause();
    };
    tbb::parallel_for(std::size_t{0}, batches.size(), run_next, tbb::simple_partitioner());
    if (!std::ranges::all_of(runs, &BatchRun::is_done)) return false;
    work.tick(std::erase_if(faults, [&](const LaneFault& fault) {
      return cycles == all_cycles || is_settled(work, fault);
    }));
    ++horizon;
    runs.clear();
    return true;
  };
  savepoints.complete_beside(
      [&] {
        while (!faults.empty() && run_horizon()) {
        }
      },
      beside);
}

}  // namespace fabfault::packed
