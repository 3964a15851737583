#include "report/results/comparison_report.h"

#include <fmt/format.h>

#include <array>

#include "report/format.h"
#include "report/results/ci_files.h"
#include "support/csv.h"

namespace fabfault {
namespace {

// A pull request's comment or a CI page takes only so much.
constexpr std::size_t kMostChangesShown = 50;

struct ChangeList {
  std::string_view key;
  std::string_view title;
  std::vector<Change> Comparison::*changes;
};

constexpr std::array<ChangeList, 4> kChangeLists = {
    {{"newly_escaping", "Newly escaping", &Comparison::newly_escaping},
     {"newly_detected", "Newly detected", &Comparison::newly_detected},
     {"left", "Left universe", &Comparison::left},
     {"added", "Added", &Comparison::added}}};

std::string test_coverage_of(const RunRecord& record) {
  const Counts& all = record.tally.all;
  return fmt::format("{} = {} / {}", percent_down(all.detected(), all.testable()),
                     grouped(all.detected()), grouped(all.testable()));
}

std::string comparison_fields(const ComparedRuns& runs) {
  const std::vector<std::string> inputs = changed_inputs(runs.before, runs.after);
  std::string text = field("Old coverage", test_coverage_of(runs.before)) +
                     field("New coverage", test_coverage_of(runs.after)) +
                     field("Changed", inputs.empty() ? "no input" : listed(inputs, "; "));
  for (const ChangeList& list : kChangeLists) {
    std::string count = grouped((runs.comparison.*list.changes).size());
    if (list.changes == &Comparison::added && !runs.comparison.added.empty())
      count += fmt::format(", of which {} escaping", grouped(runs.comparison.added_escapes));
    text += field(list.title, count);
  }
  return text;
}

std::string change_lines(const std::vector<Change>& changes, std::size_t most) {
  std::string text;
  for (const Change& change : std::span(changes).first(std::min(most, changes.size()))) {
    text += printable(fmt::format("  {}  {} -> {}", change.name(), describe_row(change.before),
                                  describe_row(change.after)));
    text += '\n';
  }
  if (changes.size() > most) text += fmt::format("  and {} more\n", grouped(changes.size() - most));
  return text;
}

std::string comparison_markdown(const ComparedRuns& runs, std::span<const Check> checks) {
  std::string text = markdown_heading("Changes in " + runs.after.subject_name(), checks) +
                     markdown_fields(comparison_fields(runs));
  for (const ChangeList& list : kChangeLists) {
    const std::vector<Change>& changes = runs.comparison.*list.changes;
    if (changes.empty()) continue;
    std::vector<TableRow> rows = {{std::string(list.title), "Old", "New"}};
    for (const Change& change : changes) {
      if (rows.size() > kMostChangesShown) {
        rows.push_back({"and " + grouped(changes.size() - kMostChangesShown) + " more", "", ""});
        break;
      }
      rows.push_back({change.name(), describe_row(change.before), describe_row(change.after)});
    }
    text += '\n' + markdown_table(rows, false);
  }
  return text;
}

}  // namespace

std::string format_comparison(const ComparedRuns& runs) {
  std::string text;
  for (const ChangeList& list : kChangeLists) {
    const std::vector<Change>& changes = runs.comparison.*list.changes;
    if (!changes.empty())
      text += fmt::format("{}:\n{}\n", list.title, change_lines(changes, SIZE_MAX));
  }
  return text + comparison_fields(runs);
}

std::optional<std::string> ComparedRuns::distrust() const {
  if (!before.engines_disagree() && !after.engines_disagree()) return std::nullopt;
  return "the engines disagreed in one of these campaigns; do not trust its verdicts";
}

void write_comparison(const ComparedRuns& runs, OutputFolder& folder) {
  const Comparison& comparison = runs.comparison;
  std::string table = "fault,change,old,new\n";
  for (const ChangeList& list : kChangeLists) {
    for (const Change& change : comparison.*list.changes) {
      table += fmt::format("{},{},{},{}\n", csv_field(change.name()), list.key,
                           csv_field(describe_row(change.before)),
                           csv_field(describe_row(change.after)));
    }
  }
  std::vector<Check> checks = {{"new escapes", runs.gate.escapes_missed(comparison),
                                change_lines(comparison.newly_escaping, kMostChangesShown)},
                               {"universe", runs.gate.universe_missed(comparison),
                                change_lines(comparison.left, kMostChangesShown)}};
  if (runs.distrust()) checks.push_back({"engines", runs.distrust(), ""});
  folder.add_file("diff.csv", table);
  folder.add_file("diff.md", comparison_markdown(runs, checks));
  folder.add_file("diff.xml", format_junit(runs.after.subject_name(), 0, checks));
  folder.commit();
}

}  // namespace fabfault
