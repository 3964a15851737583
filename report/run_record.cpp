#include "report/run_record.h"

#include <fmt/format.h>

#include <algorithm>

#include "report/upset_report.h"
#include "support/error.h"

namespace fabfault {

std::string RunRecord::subject_name() const {
  if (const std::optional<FabricOptions>& fabric = options.fabric)
    return fabric->device +
           (fabric->database  ? " (--db) "
            : pattern.empty() ? " "
                              : " (own pattern) ") +
           fabric->scheme.value_or("own tests");
  if (!design) return "";
  if (!is_of_bitstream()) return design->name;
  return fmt::format("{} on {}{}", design->name, design->device, has_upsets() ? " (upsets)" : "");
}

std::string RunRecord::title() const {
  const std::optional<std::string>& label = options.recording.label;
  return label && *label != subject_name() ? *label + ": " + subject_name() : subject_name();
}

std::vector<std::string> RunRecord::test_names() const {
  std::vector<std::string> names;
  names.reserve(tests.size());
  for (const TestRecord& test : tests) names.push_back(test.name);
  return names;
}

std::uint64_t RunRecord::cycles() const {
  std::uint64_t sum = 0;
  for (const TestRecord& test : tests) sum += test.cycles;
  return sum;
}

std::size_t RunRecord::tests_with_harness() const {
  return std::count_if(tests.begin(), tests.end(),
                       [](const TestRecord& test) { return test.harness; });
}

void check_gates(const RunRecord& record) {
  const Recording& recording = record.options.recording;
  if (record.has_upsets() && recording.min_coverage)
    throw InputError("upsets have no coverage; their gate is --max-failing");
  if (recording.max_failing && !record.has_upsets())
    throw InputError("--max-failing needs a bitstream and --kinds flip");
  if (recording.max_failing && record.options.faults.sample)
    throw InputError("--max-failing counts all failing bits, so it takes no --sample");
}

std::optional<std::string> missed_gate(const RunRecord& record) {
  if (const std::optional<std::uint64_t>& most = record.options.recording.max_failing) {
    const std::uint64_t count = upsets_in(record.tally, false).at_risk();
    if (count <= *most) return std::nullopt;
    return fmt::format("{} bits fail or possibly fail, more than the {} allowed", count, *most);
  }
  const std::optional<double>& least = record.options.recording.min_coverage;
  if (!least) return std::nullopt;
  const std::optional<double> reached =
      record.estimate ? record.estimate->interval.low : record.tally.all.test_coverage();
  if (!reached)
    return "no fault is testable, so there is no test coverage to hold against the gate";
  if (*reached >= *least) return std::nullopt;
  return fmt::format("{} is {}%, below the required {}%",
                     record.estimate ? "the low end of the sample's interval" : "test coverage",
                     *reached, *least);
}

}  // namespace fabfault
