// A campaign from its options to its result files.
#pragma once

#include "report/subject.h"

namespace fabfault {

// Checks all input before the long work starts, runs on exactly `options.threads` threads, and
// writes the results if `options.out` is set. Mismatches and a missed gate do not throw.
RunRecord run_and_record(const RunOptions& options, const RunListener& listener);

// Runs `work` in a TBB arena of that many threads.
void on_threads(std::size_t threads, const std::function<void()>& work);

}  // namespace fabfault
