// What `diff` prints and writes.
#pragma once

#include <string>
#include <vector>

#include "report/gates.h"
#include "report/results/comparison.h"
#include "support/files/output_folder.h"

namespace fabfault {

struct ComparedRuns {
  const RunRecord& before;
  const RunRecord& after;
  // The first is with `before`. Any others are with still earlier campaigns, whose losses count
  // too.
  std::vector<Comparison> comparisons;
  ChangeGate gate;

  // Why the verdicts cannot be relied on, if they cannot.
  [[nodiscard]] std::optional<std::string> distrust() const;
  [[nodiscard]] std::vector<Check> gate_checks() const;
};

std::string format_comparison(const ComparedRuns& runs);
void write_comparison(const ComparedRuns& runs, OutputFolder& folder);

}  // namespace fabfault
