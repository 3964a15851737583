// Runs numbered jobs in child processes, and runs a job again if its process dies.
#pragma once

#include <cstddef>
#include <functional>
#include <span>
#include <string>

#include "sim/engine.h"

namespace fabfault::systemc {

struct Jobs {
  std::size_t count = 0;
  std::size_t answer_size = 0;  // In bytes, the same for every job.

  // Called in a child, whose memory is a private copy that lasts from one job to the next.
  std::function<void(std::size_t job, std::span<std::byte> answer)> solve;
  // Called in the parent, once for each job and from several threads at once.
  std::function<void(std::size_t job, std::span<const std::byte> answer)> accept;
  // For messages, as in "sa0:R1C1/HS1 in tc01".
  std::function<std::string(std::size_t job)> describe;
};

// Jobs that answer with an outcome. They lack only `describe`.
Jobs outcome_jobs(std::size_t count, std::function<Outcome(std::size_t job)> solve,
                  std::function<void(std::size_t job, const Outcome&)> accept);

// Each thread of the calling TBB arena drives one child. Every death goes to `warn`, which may be
// empty. The third death on one job throws: an InternalError after a crash, else a ResourceError.
void run_in_children(const Jobs& jobs, const Warn& warn);

}  // namespace fabfault::systemc
