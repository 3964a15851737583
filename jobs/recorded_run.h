// A campaign from its options to its result files.
#pragma once

#include "jobs/subjects/subject.h"

namespace fabfault {

// Checks all input before the long work starts, and runs on exactly `options.threads` threads. With
// a result folder it saves its progress there, and resumes from it. Mismatches and a missed gate do
// not throw.
RunRecord run_and_record(const RunOptions& options, const RunListener& listener);

// Only the checks.
void check_campaign(const RunOptions& options, const RunListener& listener);

}  // namespace fabfault
