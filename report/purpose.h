// What a campaign is for. That decides which way is worse and what its figures are called, for
// every gate, comparison, file and page.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "report/run_record.h"

namespace fabfault {

enum class Purpose : std::uint8_t {
  TestCoverage,       // A test should expose each defect, so an escape is bad.
  Upsets,             // A design should ride out each flip, so a wrong output is bad.
  DiagnosticCoverage  // A wrong output should come with an alarm, so one without is bad.
};

Purpose purpose_of(const RunRecord& record);

struct PurposeWords {
  std::string_view key;     // In summary.json.
  std::string_view check;   // The name of the gate's test case in JUnit.
  std::string_view fault;   // What one of the campaign's faults is called.
  std::string_view bad;     // What a fault should not be: "escaping".
  std::string_view worse;   // Of faults that have become so: "newly escaping".
  std::string_view better;  // Of faults that have ceased to be: "newly detected".
  std::string_view loss;    // The same as `worse`, in full.
  std::string_view losses;  // The name of the comparison's test case in JUnit.
};

const PurposeWords& words_of(Purpose purpose);

// The one figure that stands for a campaign, on its badge and in its trend.
struct Figure {
  std::string label;    // In lower case.
  std::string value;    // Rounded so that it does not flatter.
  std::string working;  // The counts behind the value.
  std::optional<double> number;
  bool is_percentage = true;
  std::optional<Interval> interval;  // Only for a sample.
};

Figure figure_of(const RunRecord& record);

// What a sample says about diagnostic coverage. Empty if no sampled fault was dangerous.
std::optional<Interval> diagnostic_interval(const RunRecord& record);

// What a sample says about the share of faults that are detected. For upsets, that is of the first
// population alone. Empty unless the campaign is the whole of a sample from `candidates`.
std::optional<Estimate> estimate_of(const RunRecord& record, std::uint64_t candidates);

}  // namespace fabfault
