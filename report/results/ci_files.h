// Results in the forms that CI services show: JUnit XML, Markdown and a badge.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "report/format.h"
#include "report/gates.h"

namespace fabfault {

// The gates, and the cross-check if there was one.
std::vector<Check> checks_of(const RunRecord& record);

std::string format_junit(std::string_view suite, double seconds, std::span<const Check> checks);

// All take plain text, and escape it.
std::string markdown_heading(std::string_view title, std::span<const Check> checks);
std::string markdown_table(const std::vector<TableRow>& rows, bool has_numbers);
std::string markdown_fields(std::string_view lines);

std::string format_markdown(const RunRecord& record);

// What a gate beyond the campaign's own has found, such as that of a night.
enum class LaterGate : std::uint8_t { None, Passed, Failed, NoResult };
std::string format_badge(const RunRecord& record, LaterGate later = LaterGate::None);

}  // namespace fabfault
