// The gates on one campaign. None of them passes on no evidence.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "report/purpose.h"

namespace fabfault {

struct Check {
  std::string name;
  std::optional<std::string> failure;
  std::string details;
};

// Throws an InputError for a gate that does not fit the campaign.
void check_gates(const RunRecord& record);

// One for the campaign's purpose, which passes if it has no gate, and one for any further gate.
std::vector<Check> gate_checks(const RunRecord& record);
// Why the campaign misses its gates; empty if it does not, or if it has none.
std::optional<std::string> missed_gate(const RunRecord& record);

// A word or two each, to stand wherever the campaign's figure does: "sampled", "no evidence".
std::vector<std::string> remarks_on(const RunRecord& record);

// Why a good figure of this purpose would mean nothing, if it would.
std::optional<std::string> lack_of_evidence(const RunRecord& record, Purpose purpose);

}  // namespace fabfault
