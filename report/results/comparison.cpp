#include "report/results/comparison.h"

#include <fmt/format.h>

#include <algorithm>
#include <unordered_map>
#include <unordered_set>

#include "report/format.h"
#include "support/text/text.h"

namespace fabfault {
namespace {

ResultRow only_row(std::string_view text) {
  ResultRow row;
  ResultRows(text).next(row);
  return row;
}

// Yosys numbers the nets that the source does not name, and does so anew after any edit.
bool has_lasting_name(const ResultRow& row) {
  return row.fault.find(":net:") == std::string_view::npos &&
         row.fault.find("~net:") == std::string_view::npos;
}

std::uint64_t excess_in(const Comparison& comparison) {
  std::uint64_t sum = 0;
  for (const TotalChange& total : comparison.totals) sum += total.excess;
  return sum;
}

// Case matters only in a design's own names.
std::string folded_name(std::string_view fault, bool is_design) {
  const std::size_t folded = is_design ? fault.find(':') + 1 : fault.size();
  return to_lower(fault.substr(0, folded)).append(fault.substr(folded));
}

}  // namespace

std::string Change::name() const {
  return field_text(only_row(after.empty() ? before : after).fault);
}

Comparison::Comparison(const RunRecord& before, const RunRecord& after)
    : purpose(purpose_of(before)),
      is_by_totals(purpose != Purpose::TestCoverage && !is_same_design(before, after)),
      old_meaning(before, purpose),
      new_meaning(after, purpose),
      is_same_universe_(before.hashes.universe == after.hashes.universe),
      is_design_(after.design.has_value()) {
  changed_scope = changed_alarm_level(before, after);
  if (!is_by_totals) return;
  totals = compare_totals(before, after, purpose);
  if (!changed_scope) changed_scope = fabfault::changed_scope(before, after);
  if (!changed_scope && std::ranges::any_of(totals, &TotalChange::is_ambiguous))
    changed_scope =
        "the vectors changed their length with the design, and the totals do not tell which it was";
}

void Comparison::add_pair(const ResultRow& before, const ResultRow& after) {
  int decline = new_meaning.severity(after) - old_meaning.severity(before);
  if (purpose == Purpose::DiagnosticCoverage) {
    if (is_by_totals && !has_lasting_name(after)) return;
    const bool had_alarm = old_meaning.alarm_cycle(before) != 0;
    const bool has_alarm = new_meaning.alarm_cycle(after) != 0;
    // A new design may mask a fault, which then needs no alarm. Weaker vectors only hide it.
    const bool is_masked =
        is_by_totals && is_dangerous(before.status) && !is_dangerous(after.status);
    if (had_alarm && !has_alarm && !is_masked) {
      decline = 1;
    } else if (is_by_totals && !had_alarm && decline > 0) {
      return;  // It never had an alarm to lose, so the totals decide.
    }
  }
  if (decline != 0) (decline > 0 ? worse : better).push_back({before.text, after.text});
}

void Comparison::add_by_name(std::string_view before, std::string_view after) {
  const auto key = [&](const ResultRow& row) { return folded_name(row.fault, is_design_); };
  std::unordered_map<std::string, std::string_view> unpaired;
  ResultRow row;
  for (ResultRows rows(before); rows.next(row);) unpaired.emplace(key(row), row.text);
  for (ResultRows rows(after); rows.next(row);) {
    if (const auto partner = unpaired.extract(key(row))) {
      add_pair(only_row(partner.mapped()), row);
    } else if (!is_by_totals) {
      added.push_back({{}, row.text});
      added_bad += new_meaning.severity(row) > 0 ? 1 : 0;
    }
  }
  for (ResultRows rows(before); !is_by_totals && !unpaired.empty() && rows.next(row);) {
    if (unpaired.contains(key(row))) left.push_back({row.text, {}});
  }
}

void Comparison::add_rows(std::string_view before, std::string_view after) {
  if (!reads_rows()) return;
  ResultRow old_row;
  ResultRow new_row;
  while (ResultRows(before).next(old_row) && ResultRows(after).next(new_row) &&
         (is_same_universe_ || old_row.fault == new_row.fault)) {
    add_pair(old_row, new_row);
    before.remove_prefix(old_row.text.size());
    after.remove_prefix(new_row.text.size());
  }
  add_by_name(before, after);
}

void Comparison::drop_margins() {
  for (TotalChange& total : totals) total.excess = total.rise;
}

bool Comparison::may_be_worse() const {
  return std::ranges::any_of(totals, [](const TotalChange& total) { return total.rise > 0; });
}

std::uint64_t Comparison::losses() const {
  return std::max<std::uint64_t>(worse.size(), excess_in(*this));
}

std::array<std::string, 3> Comparison::describe(const Change& change) const {
  const auto words = [](const RowMeaning& meaning, std::string_view row) {
    return row.empty() ? "absent" : meaning.describe(only_row(row));
  };
  return {change.name(), words(old_meaning, change.before), words(new_meaning, change.after)};
}

std::uint64_t joint_losses(std::span<const Comparison> comparisons) {
  std::unordered_set<std::string_view> rows;
  std::uint64_t most = 0;
  for (const Comparison& comparison : comparisons) {
    for (const Change& change : comparison.worse) rows.insert(change.after);
    most = std::max(most, comparison.losses());
  }
  return std::max<std::uint64_t>(most, rows.size());
}

std::vector<std::string> changed_inputs(const RunRecord& before, const RunRecord& after) {
  std::vector<std::string> changes;
  const auto note = [&](std::string_view what, const auto& was, const auto& is) {
    if (was != is) changes.push_back(fmt::format("{}: {}, was {}", what, is, was));
  };
  note("subject", quote(before.subject_name()), quote(after.subject_name()));
  note("fabfault version", before.version, after.version);
  if (before.design && after.design)
    note("front end", quote(before.design->front_end), quote(after.design->front_end));
  if (before.hashes.tests != after.hashes.tests)
    changes.emplace_back(after.design ? "the design or its vectors" : "the TCs");
  note("number of TCs", before.tests.size(), after.tests.size());
  note("cycles", before.cycles(), after.cycles());
  for (const auto& [path, hash] : after.hashes.inputs) {
    const auto earlier = before.hashes.inputs.find(path);
    if (earlier != before.hashes.inputs.end() && earlier->second != hash)
      changes.push_back("file " + quote(path));
  }
  const auto spelled = [](const auto& limit) { return limit ? fmt::to_string(*limit) : "none"; };
  const RunOptions& was = before.options;
  const RunOptions& is = after.options;
  if (was.fabric && is.fabric) {
    const SchemeOptions& old_way = was.fabric->generation;
    const SchemeOptions& new_way = is.fabric->generation;
    note("--scheme-seed", old_way.seed, new_way.seed);
    note("--max-tcs", spelled(old_way.max_tcs), spelled(new_way.max_tcs));
    note("--target-coverage", spelled(old_way.target_coverage), spelled(new_way.target_coverage));
    note("--record", recorder_name(old_way.recorder), recorder_name(new_way.recorder));
    note("--harness-tmr", old_way.harness_tmr, new_way.harness_tmr);
    note("--harness-tap", old_way.harness_tap, new_way.harness_tap);
  }
  if (was.design && is.design) {
    note("--init", to_char(was.design->init), to_char(is.design->init));
    if (was.design->verilog.parameters != is.design->verilog.parameters)
      changes.emplace_back("--param");
    if (was.design->verilog.defines != is.design->verilog.defines) changes.emplace_back("--define");
    note("--observe", listed(was.design->observe), listed(is.design->observe));
    note("--alarm", listed(was.design->alarm), listed(is.design->alarm));
    note("--strobe", listed(was.design->strobe), listed(is.design->strobe));
    note("--lock-after", was.design->lock_after, is.design->lock_after);
    note("--image", spelled(was.design->image), spelled(is.design->image));
    note("--burst", was.design->burst, is.design->burst);
    note("--scrub-after", spelled(was.design->scrub_after), spelled(is.design->scrub_after));
    note("--only", listed(was.design->only), listed(is.design->only));
    note("--exclude", listed(was.design->exclude), listed(is.design->exclude));
    note("--prove", was.design->proves_redundancy, is.design->proves_redundancy);
    note("--alarm-within", spelled(was.design->alarm_within), spelled(is.design->alarm_within));
  }
  note("--undriven", to_char(was.undriven), to_char(is.undriven));
  if (was.faults.sample && is.faults.sample) note("--seed", was.faults.seed, is.faults.seed);
  if (before.hashes.universe != after.hashes.universe) changes.emplace_back("the fault universe");
  return changes;
}

std::optional<std::string> ChangeGate::losses_missed(Purpose purpose, std::uint64_t losses) const {
  if (losses <= most_losses) return std::nullopt;
  const PurposeWords& words = words_of(purpose);
  return fmt::format("{} {}, and --max-new-escapes allows {}", counted(losses, words.fault),
                     words.loss, grouped(most_losses));
}

std::optional<std::string> ChangeGate::universe_missed(const Comparison& comparison) const {
  if (allows_changed_universe || (comparison.left.empty() && !comparison.changed_scope))
    return std::nullopt;
  return comparison.changed_scope.value_or(
             counted(comparison.left.size(), words_of(comparison.purpose).fault) +
             " left the universe") +
         ", which needs --allow-changed-universe";
}

}  // namespace fabfault
