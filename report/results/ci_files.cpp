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
  std::vector<Check> checks = gate_checks(record);
  checks.front().details = format_headline(record);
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
  const Figure figure = figure_of(record);
  const std::vector<std::string> remarks = remarks_on(record);
  const std::string text = markdown_heading(record.title(), checks_of(record)) +
                           fmt::format("**{}: {}**{}\n\n", capitalised(figure.label), figure.value,
                                       remarks.empty() ? "" : " (" + listed(remarks) + ')') +
                           markdown_fields(format_headline(record) + what_ran(record));
  if (purpose_of(record) == Purpose::Upsets)
    return text + '\n' + markdown_table(upset_rows(record.tally), true);
  return text + markdown_groups("Kind", record.tally.by_kind) +
         markdown_groups("Class", record.tally.by_class);
}

std::string format_badge(const RunRecord& record, LaterGate later) {
  const Figure figure = figure_of(record);
  const std::string label = record.options.shard ? figure.label + " of a shard"
                            : record.estimate    ? "sampled " + figure.label
                                                 : figure.label;
  const bool is_groundless = !record.options.shard && lack_of_evidence(record, purpose_of(record));
  const std::string value = later == LaterGate::NoResult ? "no result"
                            : record.engines_disagree()  ? "engines disagree"
                            : is_groundless              ? "no evidence"
                                                         : figure.value;
  // What counts as good is for the gates to say.
  const bool has_failed =
      is_groundless || count_failures(checks_of(record)) > 0 || later > LaterGate::Passed;
  const bool has_gate = record.options.recording.has_gate() || later == LaterGate::Passed;
  const std::string_view colour = has_failed ? "#c62f3b" : has_gate ? "#1a7f4b" : "#0b66c3";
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
