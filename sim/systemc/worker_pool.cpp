#include "sim/systemc/worker_pool.h"

#include <fmt/format.h>
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>
#include <tbb/task_group.h>

#include <algorithm>
#include <atomic>
#include <cstring>
#include <map>
#include <memory>
#include <optional>
#include <vector>

#include "sim/systemc/child_process.h"
#include "support/error.h"

namespace fabfault::systemc {
namespace {

constexpr int kAttempts = 3;

struct Worker {
  std::unique_ptr<ChildProcess> child;
  std::optional<std::size_t> job;  // Taken and not yet answered.
  bool died = false;
};

// An answer follows its job's number, so that even an empty one shows that the job is done.
constexpr std::size_t kHeader = sizeof(std::size_t);

void serve(const Jobs& jobs, Socket parent) {
  std::size_t job = 0;
  std::vector<std::byte> reply(kHeader + jobs.answer_size);
  const std::span<std::byte> number = std::as_writable_bytes(std::span(&job, 1));
  while (parent.receive(number)) {
    std::copy(number.begin(), number.end(), reply.begin());
    jobs.solve(job, std::span(reply).subspan(kHeader));
    if (!parent.send(reply)) return;
  }
}

class Pool {
 public:
  Pool(const Jobs& jobs, const Warn& warn)
      : jobs_(jobs),
        warn_(warn),
        workers_(std::min<std::size_t>(jobs.count, tbb::this_task_arena::max_concurrency())) {}

  // A fork copies the locks that other threads hold. So only the calling thread forks, and after
  // a death all workers pause until it has.
  void run() {
    do {
      for (Worker& worker : workers_) {
        if (worker.child) continue;
        worker.child = std::make_unique<ChildProcess>([&](Socket parent) { serve(jobs_, parent); });
      }
      paused_ = false;
      // Isolated, since a cancellation from outside would leave jobs silently undone.
      tbb::task_group_context context(tbb::task_group_context::isolated);
      tbb::parallel_for(
          std::size_t{0}, workers_.size(), [&](std::size_t i) { drive(workers_[i]); },
          tbb::simple_partitioner(), context);
      for (Worker& worker : workers_) {
        if (worker.died) bury(worker);
      }
    } while (paused_);

    for (Worker& worker : workers_) {
      if (const std::optional<Death> death = worker.child->finish()) {
        warn(fmt::format("a systemc process {} after its work was done", death->cause));
      }
    }
  }

 private:
  void drive(Worker& worker) {
    const Socket child = worker.child->socket();
    std::vector<std::byte> reply(kHeader + jobs_.answer_size);
    while (!paused_ && !tbb::is_current_task_group_canceling()) {
      const std::size_t job = worker.job ? *worker.job : next_job_++;
      if (job >= jobs_.count) return;
      worker.job = job;
      if (!child.send(std::as_bytes(std::span(&job, 1))) || !child.receive(reply)) {
        worker.died = true;
        paused_ = true;
        return;
      }
      worker.job.reset();
      jobs_.accept(job, std::span(reply).subspan(kHeader));
    }
  }

  // The worker keeps its job for the next child.
  void bury(Worker& worker) {
    const Death death = worker.child->finish().value_or(Death{"ended without an answer"});
    worker.child.reset();
    worker.died = false;
    const std::size_t job = worker.job.value();
    const std::string event =
        fmt::format("a systemc process {} while simulating {}", death.cause, jobs_.describe(job));
    if (++deaths_[job] < kAttempts) {
      warn(event + "; trying again in a new one");
      return;
    }
    const std::string message = fmt::format("{}; giving up after {} attempts", event, kAttempts);
    if (death.is_bug) throw InternalError(message);
    throw ResourceError(message);
  }

  void warn(const std::string& message) const {
    if (warn_) warn_(message);
  }

  const Jobs& jobs_;
  const Warn& warn_;
  std::vector<Worker> workers_;
  std::atomic<std::size_t> next_job_ = 0;
  std::atomic<bool> paused_ = false;
  std::map<std::size_t, int> deaths_;  // By job.
};

}  // namespace

Jobs outcome_jobs(std::size_t count, std::function<Outcome(std::size_t job)> solve,
                  std::function<void(std::size_t job, const Outcome&)> accept) {
  Jobs jobs{count, sizeof(Outcome)};
  jobs.solve = [solve = std::move(solve)](std::size_t job, std::span<std::byte> answer) {
    const Outcome outcome = solve(job);
    std::memcpy(answer.data(), &outcome, sizeof outcome);
  };
  jobs.accept = [accept = std::move(accept)](std::size_t job, std::span<const std::byte> answer) {
    Outcome outcome;
    std::memcpy(&outcome, answer.data(), sizeof outcome);
    accept(job, outcome);
  };
  return jobs;
}

void run_in_children(const Jobs& jobs, const Warn& warn) {
  Pool(jobs, warn).run();
}

}  // namespace fabfault::systemc
