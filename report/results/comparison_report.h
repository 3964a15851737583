// What `diff` prints and writes.
#pragma once

#include <string>

#include "report/results/comparison.h"
#include "support/output_folder.h"

namespace fabfault {

struct ComparedRuns {
  const RunRecord& before;
  const RunRecord& after;
  Comparison comparison;
  ChangeGate gate;
};

std::string format_comparison(const ComparedRuns& runs);
void write_comparison(const ComparedRuns& runs, OutputFolder& folder);

}  // namespace fabfault
