// The event-driven kernel with a fault in each lane. Batches of faults run the whole netlist, cycle
// by cycle and round by round, beside a lane that is free of faults.
#include <tbb/parallel_for.h>

#include <algorithm>
#include <atomic>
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
// Building a batch again after a pause costs about as much as simulating so many cycles.
constexpr std::uint32_t kCyclesBetweenPauses = 64;

std::string digest_of(const BatchNetlist& batch) {
  Archive archive;
  for (netlist::Op op : batch.ops) archive(op.kind, op.count, op.start, op.in);
  return sha256(std::move(archive).bytes());
}

// One batch's run up to a horizon.
struct BatchRun {
  const Assignment& work;
  std::span<const LaneFault> faults;
  std::uint32_t cycles;
  PausedRun& paused;
  std::uint32_t done = 0;

  void run() {
    bool by_rows = true;
    std::string digest;
    std::string simulated;
    const auto variables = [&](Archive& archive) { archive(by_rows, digest, done, simulated); };
    paused.take_up(variables);
    for (;; by_rows = false, done = 0) {
      BatchNetlist::Builder builder(work.prepared);
      LaneOutcomes outcomes(work);
      for (const LaneFault& fault : faults) {
        builder.add(work.fault_at(fault.position), fault.closes_loop);
        outcomes.add(fault);
      }
      const BatchNetlist batch = std::move(builder).finish(by_rows);
      BatchSimulator simulator(batch, work.prepared, cycles);
      if (done > 0 && digest != digest_of(batch))
        throw InternalError("a batch that paused is built again as another netlist");
      if (done > 0) Archive{simulated}(simulator);
      if (!simulate(simulator, outcomes)) continue;
      if (done == cycles || !outcomes.live().any()) break;
      Archive archive;
      archive(simulator);
      simulated = std::move(archive).bytes();
      digest = digest_of(batch);
      return paused.keep(variables);
    }
    paused.is_done = true;
  }

  // Goes on until the end or a pause. Returns false if the run has to start again with a register
  // for each cell of a memory. The outcomes so far are right even then.
  bool simulate(BatchSimulator& simulator, LaneOutcomes& outcomes) {
    while (done < cycles && outcomes.live().any()) {
      simulator.apply_inputs(++done);
      if (simulator.needs_cell_registers()) return false;
      for (std::size_t n = 0; n < work.prepared.test.outputs.size(); ++n) {
        const Word& word = simulator.output(n);
        const Logic good = word.at(BatchNetlist::kGoodLane);
        if (good == Logic::X) continue;
        outcomes.note(n, good,
                      {~word.can_be[good == Logic::One ? 1 : 0], word.can_be[0] & word.can_be[1]},
                      done);
      }
      simulator.pulse_clock();
      if (done % kCyclesBetweenPauses == 0 && work.savepoints.should_pause()) break;
    }
    return true;
  }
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

void run_event_batches(const Assignment& work, std::vector<LaneFault> faults) {
  const auto onset = [&](const LaneFault& fault) {
    return first_cycle_of(work.fault_at(fault.position));
  };
  std::stable_sort(faults.begin(), faults.end(), [&](const LaneFault& a, const LaneFault& b) {
    return std::tuple(a.reads_cells, a.closes_loop, onset(a)) <
           std::tuple(b.reads_cells, b.closes_loop, onset(b));
  });
  std::size_t horizon = 0;
  std::vector<PausedRun> runs;  // Of each batch up to that horizon.
  Savepoints& savepoints = work.savepoints;
  const Savepoints::Tracked tracked(savepoints, "batches",
                                    [&](Archive& archive) { archive(faults, horizon, runs); });

  const std::uint32_t all_cycles = work.prepared.test.stimulus.cycles;
  for (; !faults.empty(); ++horizon, runs.clear()) {
    std::uint32_t cycles = horizon < kHorizons.size() ? kHorizons[horizon] : all_cycles;
    if (4 * std::uint64_t{cycles} > all_cycles) cycles = all_cycles;
    const auto waiting =
        std::stable_partition(faults.begin(), faults.end(),
                              [&](const LaneFault& fault) { return onset(fault) <= cycles; });
    const std::vector<std::span<LaneFault>> batches = form_batches({faults.begin(), waiting});
    runs.resize(batches.size());
    // The slowest come last, and are started first.
    std::atomic<std::size_t> left = 0;
    const auto run_next = [&](std::size_t) {
      const std::size_t n = --left;
      if (runs[n].is_done || savepoints.is_pausing()) return;
      const Stopwatch watch;
      BatchRun{work, batches[n], cycles, runs[n]}.run();
      work.ledger.add(Kernel::Event, 0, watch.seconds());
      savepoints.should_pause();
    };
    savepoints.complete([&] {
      left = batches.size();
      tbb::parallel_for(std::size_t{0}, batches.size(), run_next, tbb::simple_partitioner());
    });
    work.tick(std::erase_if(faults, [&](const LaneFault& fault) {
      return cycles == all_cycles || is_settled(work, fault);
    }));
  }
}

}  // namespace fabfault::packed
