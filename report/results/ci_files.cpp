#include "report/results/ci_files.h"

#include <fmt/format.h>

#include <algorithm>

#include "report/svg_document.h"
#include "report/terminal.h"
#include "report/upset_report.h"

namespace fabfault {
namespace {

std::string markdown_text(std::string_view text) {
  std::string escaped;
  for (const char c : printable(text)) {
    if (std::string_view("\\`*_[]<>&|~#$!@:").find(c) != std::string_view::npos) escaped += '\\';
    escaped += c;
  }
  return escaped;
}

std::ptrdiff_t count_failures(std::span<const Check> checks) {
  return std::count_if(checks.begin(), checks.end(),
                       [](const Check& check) { return check.failure.has_value(); });
}

std::string markdown_groups(const std::string& title, const std::vector<Group>& groups) {
  std::vector<TableRow> rows = {{title, "Faults", "Detected", "Fault coverage"}};
  for (const auto& [name, counts] : groups) {
    rows.push_back({name, grouped(counts.total), grouped(counts.detected()),
                    percent_down(counts.detected(), counts.total)});
  }
  return '\n' + markdown_table(rows, true);
}

}  // namespace

std::vector<Check> checks_of(const RunRecord& record) {
  std::vector<Check> checks = {
      {record.has_upsets() ? "upsets" : "coverage", missed_gate(record), format_headline(record)}};
  if (!record.cross_check) return checks;
  const std::vector<std::string>& mismatches = record.cross_check->mismatches;
  Check& check = checks.emplace_back(Check{"cross-check"});
  if (!mismatches.empty())
    check.failure = "the engines disagree on " + counted(mismatches.size(), "fault");
  for (const std::string& mismatch : mismatches) check.details += mismatch + '\n';
  return checks;
}

std::string format_junit(std::string_view suite, double seconds, std::span<const Check> checks) {
  const std::string name = svg_escaped(suite);
  std::string text = fmt::format(
      "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites>\n"
      "<testsuite name=\"{}\" tests=\"{}\" failures=\"{}\" errors=\"0\" time=\"{:.3f}\">\n",
      name, checks.size(), count_failures(checks), seconds);
  for (const Check& check : checks) {
    text += fmt::format("<testcase classname=\"{}\" name=\"{}\">\n", name, check.name);
    if (check.failure)
      text += fmt::format("<failure message=\"{}\"/>\n", svg_escaped(*check.failure));
    text += fmt::format("<system-out>{}</system-out>\n</testcase>\n", svg_escaped(check.details));
  }
  return text + "</testsuite>\n</testsuites>\n";
}

std::string markdown_heading(std::string_view title, std::span<const Check> checks) {
  std::string text = "## " + markdown_text(title) + "\n\n";
  for (const Check& check : checks) {
    if (check.failure) text += "**Failed:** " + markdown_text(*check.failure) + "\n\n";
  }
  return text;
}

std::string markdown_table(const std::vector<TableRow>& rows, bool has_numbers) {
  std::string text;
  for (const TableRow& row : rows) {
    for (const std::string& cell : row) text += "| " + markdown_text(cell) + ' ';
    text += "|\n";
    if (&row != rows.data()) continue;
    for (std::size_t n = 0; n < row.size(); ++n) text += has_numbers && n > 0 ? "|--:" : "|---";
    text += "|\n";
  }
  return text;
}

std::string markdown_fields(std::string_view lines) {
  std::vector<TableRow> rows = {{"", ""}};
  for (const auto& [label, value] : fields_of(lines)) rows.push_back({label, value});
  return markdown_table(rows, false);
}

std::string format_markdown(const RunRecord& record) {
  return markdown_heading(record.title(), checks_of(record)) +
         markdown_fields(format_headline(record) + what_ran(record)) +
         (record.has_upsets() ? '\n' + markdown_table(upset_rows(record.tally), true)
                              : markdown_groups("Kind", record.tally.by_kind) +
                                    markdown_groups("Class", record.tally.by_class));
}

std::string format_badge(const RunRecord& record) {
  const Counts& all = record.tally.all;
  const std::string figure = record.has_upsets() ? "failing bits" : "test coverage";
  const std::string label = record.options.shard ? figure + " of a shard"
                            : record.estimate    ? "sampled " + figure
                                                 : figure;
  const std::string value = record.engines_disagree() ? "engines disagree"
                            : record.has_upsets()
                                ? grouped(upsets_in(record.tally, false).at_risk())
                                : percent_down(all.detected(), all.testable());
  const Recording& gates = record.options.recording;
  // What counts as good is for the gate to say.
  const std::string_view colour = count_failures(checks_of(record)) > 0     ? "#c62f3b"
                                  : gates.min_coverage || gates.max_failing ? "#1a7f4b"
                                                                            : "#0b66c3";
  const double left = svg_text_width(label, 11) + 8;
  const double right = svg_text_width(value, 12) + 14;
  return fmt::format(
      R"(<svg xmlns="http://www.w3.org/2000/svg" role="img" width="{0:.0f}" height="20">)"
      R"(<title>{1}: {2} {3}</title><rect width="100%" height="20" rx="3" fill="#4a525c"/>)"
      R"(<rect x="{4:.0f}" width="{5:.0f}" height="20" rx="3" fill="{6}"/>)"
      R"(<g fill="#fff" font-family="Verdana,DejaVu Sans,sans-serif" font-size="11" text-anchor="middle">)"
      R"(<text x="{7:.0f}" y="14">{2}</text><text x="{8:.0f}" y="14">{3}</text></g></svg>)"
      "\n",
      left + right, svg_escaped(record.title()), label, value, left, right, colour, left / 2,
      left + right / 2);
}

}  // namespace fabfault
