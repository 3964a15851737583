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

  // Why the verdicts cannot be relied on, if they cannot.
  [[nodiscard]] std::optional<std::string> distrust() const;
};

std::string format_comparison(const ComparedRuns& runs);
void write_comparison(const ComparedRuns& runs, OutputFolder& folder);

}  // namespace fabfault
