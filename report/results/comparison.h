// What changed between two campaigns, fault by fault.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "report/results/result_rows.h"
#include "report/run_record.h"

namespace fabfault {

// The rows of one fault, as text that the caller keeps. One is empty if its campaign lacks it.
struct Change {
  std::string_view before;
  std::string_view after;

  [[nodiscard]] std::string name() const;
};

// "detected by TC in cycle 3", "undetected (unused)" or "absent".
std::string describe_row(std::string_view row);

// Each list keeps the order of its rows.
struct Comparison {
  std::vector<Change> newly_escaping;
  std::vector<Change> newly_detected;
  std::vector<Change> left;
  std::vector<Change> added;
  std::uint64_t added_escapes = 0;
};

// Faults pair up by name, or by position if the universes are known to be the same, since two lists
// may spell one fault differently.
Comparison compare_rows(const RunRecord& old_run, std::string_view before, const RunRecord& new_run,
                        std::string_view after);

// What differs in the inputs, and so may explain a change.
std::vector<std::string> changed_inputs(const RunRecord& before, const RunRecord& after);

struct ChangeGate {
  std::uint64_t most_new_escapes = 0;
  bool allows_changed_universe = false;

  // Why each is missed, if it is.
  [[nodiscard]] std::optional<std::string> escapes_missed(const Comparison& comparison) const;
  [[nodiscard]] std::optional<std::string> universe_missed(const Comparison& comparison) const;
};

}  // namespace fabfault
