#include "report/results/comparison_report.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <unordered_set>

#include "report/caveats.h"
#include "report/format.h"
#include "report/results/ci_files.h"
#include "support/text/csv.h"

namespace fabfault {
namespace {

// A pull request's comment or a CI page takes only so much.
constexpr std::size_t kMostChangesShown = 50;

struct ChangeList {
  std::string key;
  std::string title;
  std::vector<std::pair<const Comparison*, Change>> changes;
};

ChangeList list_of(std::string key, std::string_view title, const Comparison& comparison,
                   const std::vector<Change>& changes) {
  std::ranges::replace(key, ' ', '_');
  ChangeList list{std::move(key), capitalised(title)};
  for (const Change& change : changes) list.changes.emplace_back(&comparison, change);
  return list;
}

ChangeList earlier_losses(const ComparedRuns& runs) {
  const std::string bad(words_of(runs.comparisons.front().purpose).bad);
  ChangeList list{"still_" + bad, "Still " + bad};
  std::unordered_set<std::string_view> seen;
  for (const Comparison& comparison : runs.comparisons) {
    for (const Change& change : comparison.worse) {
      if (seen.insert(change.after).second && &comparison != runs.comparisons.data())
        list.changes.emplace_back(&comparison, change);
    }
  }
  return list;
}

// Those that this sort of comparison can fill.
std::vector<ChangeList> change_lists(const ComparedRuns& runs) {
  const Comparison& comparison = runs.comparisons.front();
  const PurposeWords& words = words_of(comparison.purpose);
  std::vector<ChangeList> lists;
  if (!comparison.reads_rows()) return lists;
  lists.push_back(list_of(std::string(words.worse), words.worse, comparison, comparison.worse));
  if (runs.comparisons.size() > 1) lists.push_back(earlier_losses(runs));
  lists.push_back(list_of(std::string(words.better), words.better, comparison, comparison.better));
  if (comparison.is_by_totals) return lists;
  lists.push_back(list_of("left", "left universe", comparison, comparison.left));
  lists.push_back(list_of("added", "added", comparison, comparison.added));
  return lists;
}

std::string figure_field(std::string_view when, const RunRecord& record) {
  const Figure figure = figure_of(record);
  const bool is_of_test = purpose_of(record) == Purpose::TestCoverage;
  return field(fmt::format("{} {}", when, is_of_test ? "coverage" : figure.label),
               figure.value + " = " + figure.working);
}

std::string judgement_of(const TotalChange& total) {
  if (total.excess > 0) return "worse by " + grouped(total.excess);
  return total.rise > 0 || total.is_ambiguous ? "not shown to be worse" : "not worse";
}

std::string total_fields(const Comparison& comparison) {
  std::string text;
  for (const TotalChange& total : comparison.totals) {
    text += field(capitalised(total.name),
                  fmt::format("{} -> {}: {}", total.before, total.after, judgement_of(total)));
  }
  return text;
}

std::string comparison_fields(const ComparedRuns& runs, std::span<const ChangeList> lists) {
  const Comparison& comparison = runs.comparisons.front();
  const std::vector<std::string> inputs = changed_inputs(runs.before, runs.after);
  std::string text = figure_field("Old", runs.before) + figure_field("New", runs.after) +
                     field("Changed", inputs.empty() ? "no input" : listed(inputs, "; "));
  if (comparison.is_by_totals)
    text += field("Compared", "by totals, since the designs differ") + total_fields(comparison);
  if (!comparison.is_by_totals && comparison.purpose != Purpose::TestCoverage &&
      !comparison.better.empty())
    text += field("Compared", "by name; the design is the same, so a gain is not the design's");
  text += describe_gaps(idle_outputs(runs.after.activity)) + describe_uncertain(runs.after);
  for (const ChangeList& list : lists) {
    std::string count = grouped(list.changes.size());
    if (list.key == "added" && !list.changes.empty()) {
      count += fmt::format(", of which {} {}", grouped(comparison.added_bad),
                           words_of(comparison.purpose).bad);
    }
    text += field(list.title, count);
  }
  return text;
}

std::string change_lines(const ChangeList& list, std::size_t most) {
  std::string text;
  const std::size_t count = list.changes.size();
  for (const auto& [comparison, change] : std::span(list.changes).first(std::min(most, count))) {
    const auto [name, was, is] = comparison->describe(change);
    text += printable(fmt::format("  {}  {} -> {}", name, was, is)) + '\n';
  }
  if (count > most) text += fmt::format("  and {} more\n", grouped(count - most));
  return text;
}

std::string markdown_changes(const ChangeList& list) {
  std::vector<TableRow> rows = {{list.title, "Old", "New"}};
  for (const auto& [comparison, change] : list.changes) {
    if (rows.size() > kMostChangesShown) {
      rows.push_back({"and " + grouped(list.changes.size() - kMostChangesShown) + " more", "", ""});
      break;
    }
    const std::array<std::string, 3> cells = comparison->describe(change);
    rows.emplace_back(cells.begin(), cells.end());
  }
  return list.changes.empty() ? "" : '\n' + markdown_table(rows, false);
}

}  // namespace

std::string format_comparison(const ComparedRuns& runs) {
  const std::vector<ChangeList> lists = change_lists(runs);
  std::string text;
  for (const ChangeList& list : lists) {
    if (!list.changes.empty())
      text += fmt::format("{}:\n{}\n", list.title, change_lines(list, SIZE_MAX));
  }
  return text + comparison_fields(runs, lists);
}

std::optional<std::string> ComparedRuns::distrust() const {
  if (!before.engines_disagree() && !after.engines_disagree()) return std::nullopt;
  return "the engines disagreed in one of these campaigns; do not trust its verdicts";
}

std::vector<Check> ComparedRuns::gate_checks() const {
  const Comparison& comparison = comparisons.front();
  const auto lines = [&](const std::vector<Change>& changes) {
    return change_lines(list_of("", "", comparison, changes), kMostChangesShown);
  };
  return {{std::string(words_of(comparison.purpose).losses),
           gate.losses_missed(comparison.purpose, joint_losses(comparisons)),
           total_fields(comparison) + lines(comparison.worse) +
               change_lines(earlier_losses(*this), kMostChangesShown)},
          {"universe", gate.universe_missed(comparison), lines(comparison.left)},
          {"evidence", lack_of_evidence(after, purpose_of(after)), ""}};
}

void write_comparison(const ComparedRuns& runs, OutputFolder& folder) {
  std::vector<Check> checks = runs.gate_checks();
  if (runs.distrust()) checks.push_back({"engines", runs.distrust(), ""});
  const std::vector<ChangeList> lists = change_lists(runs);
  std::string table = "fault,change,old,new\n";
  std::string markdown = markdown_heading("Changes in " + runs.after.subject_name(), checks) +
                         markdown_fields(comparison_fields(runs, lists));
  for (const ChangeList& list : lists) {
    markdown += markdown_changes(list);
    for (const auto& [comparison, change] : list.changes) {
      const auto [name, was, is] = comparison->describe(change);
      table +=
          fmt::format("{},{},{},{}\n", csv_field(name), list.key, csv_field(was), csv_field(is));
    }
  }
  folder.add_file("diff.csv", table);
  folder.add_file("diff.md", markdown);
  folder.add_file("diff.xml", format_junit(runs.after.subject_name(), 0, checks));
  folder.commit();
}

}  // namespace fabfault
