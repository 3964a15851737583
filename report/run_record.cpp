#include "report/run_record.h"

#include <fmt/format.h>

#include <algorithm>

namespace fabfault {

std::string RunRecord::subject_name() const {
  if (const std::optional<FabricOptions>& fabric = options.fabric)
    return fabric->device +
           (fabric->database  ? " (--db) "
            : pattern.empty() ? " "
                              : " (own pattern) ") +
           fabric->scheme.value_or("own tests") +
           (fabric->scheme && fabric->tests ? " and own tests" : "");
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

}  // namespace fabfault
