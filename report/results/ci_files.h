// Results in the forms that CI services show: JUnit XML, Markdown and a badge.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "report/format.h"
#include "report/run_record.h"

namespace fabfault {

struct Check {
  std::string name;
  std::optional<std::string> failure;
  std::string details;
};

// The gate, and the cross-check if there was one.
std::vector<Check> checks_of(const RunRecord& record);

std::string format_junit(std::string_view suite, double seconds, std::span<const Check> checks);

// All take plain text, and escape it.
std::string markdown_heading(std::string_view title, std::span<const Check> checks);
std::string markdown_table(const std::vector<TableRow>& rows, bool has_numbers);
std::string markdown_fields(std::string_view lines);

std::string format_markdown(const RunRecord& record);
std::string format_badge(const RunRecord& record);

}  // namespace fabfault
