// A campaign from its options to its result files.
#pragma once

#include <functional>
#include <string_view>

#include "report/run_record.h"

namespace fabfault {

// Both may be empty, and may be called from several threads at once.
struct RunListener {
  Warn warn;
  std::function<void(std::string_view activity, double fraction)> progress;
};

// Checks all input before the long work starts, runs on exactly `options.threads` threads, and
// writes the results if `options.out` is set. Mismatches and a missed gate do not throw.
RunRecord run_and_record(const Device& device, const RunOptions& options,
                         const RunListener& listener);

}  // namespace fabfault
