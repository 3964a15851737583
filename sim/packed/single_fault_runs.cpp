// Takes the faults of an assignment through the windows of the good run, one at a time on each
// thread.
#include <tbb/concurrent_vector.h>
#include <tbb/enumerable_thread_specific.h>
#include <tbb/parallel_for.h>

#include "sim/packed/assignment.h"
#include "sim/packed/single_fault_runner.h"

namespace fabfault::packed {
namespace {

// A fault that touches nothing in use takes less time than a look at the clock.
constexpr std::size_t kIdleFaultsBetweenLooks = 1024;

class SingleFaultRuns {
 public:
  SingleFaultRuns(const Assignment& work, SingleFaultOptions options)
      : work_(work),
        savepoints_(work.savepoints),
        runners_(std::cref(work.prepared), options),
        windows_(work.prepared.good().windows()),
        is_started_(work.pending.size()) {}

  std::vector<std::uint32_t> run() {
    const Savepoints::Tracked tracked(savepoints_, "single runs", [&](Archive& archive) {
      archive(window_, is_started_, unfinished_, given_up_);
    });
    // With several windows, most faults are out of the way after the first.
    for (; window_ < windows_ && (window_ == 0 || !unfinished_.empty()); ++window_) {
      words_ = work_.prepared.good().window(window_);
      savepoints_.complete([&] { window_ == 0 ? start() : go_on(); });
    }
    std::sort(given_up_.begin(), given_up_.end());
    return {given_up_.begin(), given_up_.end()};
  }

 private:
  struct Unfinished {
    std::uint32_t position = 0;
    std::size_t next_window = 0;
    FaultyRun run;

    void transfer(Archive& archive) {
      archive(position, next_window, run.outcome, run.registers, run.own, run.is_given_up);
    }
  };

  // What one thread has done in one range of faults.
  class WorkerTally {
   public:
    explicit WorkerTally(SingleFaultRuns& runs) : runs_(runs), runner_(runs.runners_.local()) {}

    // Runs the fault through the window, and returns whether it needs the next one too.
    bool advance(std::uint32_t position, FaultyRun& run) {
      const std::optional<Kernel> kernel =
          runner_.run(runs_.work_.fault_at(position), runs_.words_, run);
      if (kernel || position % kIdleFaultsBetweenLooks == 0) runs_.savepoints_.should_pause();
      runs_.work_.outcomes[position] = run.outcome;
      if (run.is_given_up) {
        runs_.given_up_.push_back(position);
        return false;
      }
      if (kernel && !run.detected() && runs_.window_ + 1 < runs_.windows_) return true;
      ++finished_;
      if (kernel) ++(kernel == Kernel::Event ? by_events_ : by_ppsfp_);
      return false;
    }

    void report() {
      const double event_seconds = runner_.take_event_seconds();
      runs_.work_.ledger.add(Kernel::Event, by_events_, event_seconds);
      runs_.work_.ledger.add(Kernel::Ppsfp, by_ppsfp_, watch_.seconds() - event_seconds);
      runs_.work_.tick(finished_);
    }

   private:
    SingleFaultRuns& runs_;
    SingleFaultRunner& runner_;
    const Stopwatch watch_;
    std::size_t finished_ = 0;
    std::size_t by_ppsfp_ = 0;
    std::size_t by_events_ = 0;
  };

  void start() {
    const tbb::blocked_range<std::uint32_t> all(0, static_cast<std::uint32_t>(is_started_.size()));
    tbb::parallel_for(all, [&](const auto& range) {
      WorkerTally tally(*this);
      FaultyRun run;
      for (std::uint32_t n = range.begin(); n != range.end() && !savepoints_.is_pausing(); ++n) {
        if (std::exchange(is_started_[n], 1) != 0) continue;
        run.outcome = {};
        run.registers.clear();
        run.own.clear();
        run.is_given_up = false;
        if (tally.advance(n, run)) unfinished_.push_back({n, 1, run});
      }
      tally.report();
    });
  }

  void go_on() {
    tbb::parallel_for(unfinished_.range(), [&](const auto& range) {
      WorkerTally tally(*this);
      for (Unfinished& each : range) {
        if (savepoints_.is_pausing()) break;
        if (each.run.is_over() || each.next_window != window_) continue;
        ++each.next_window;
        tally.advance(each.position, each.run);
      }
      tally.report();
    });
  }

  const Assignment& work_;
  Savepoints& savepoints_;
  tbb::enumerable_thread_specific<SingleFaultRunner> runners_;
  std::size_t windows_;
  std::span<const GoodWord> words_;

  std::size_t window_ = 0;
  std::vector<std::uint8_t> is_started_;
  tbb::concurrent_vector<Unfinished> unfinished_;
  tbb::concurrent_vector<std::uint32_t> given_up_;
};

}  // namespace

std::vector<std::uint32_t> run_singly(const Assignment& work, bool use_ppsfp, bool gives_up) {
  return SingleFaultRuns(work, {use_ppsfp, work.flag, gives_up}).run();
}

}  // namespace fabfault::packed
