#include "report/results/comparison.h"

#include <fmt/format.h>

#include <algorithm>
#include <unordered_map>

#include "report/format.h"
#include "support/text.h"

namespace fabfault {
namespace {

ResultRow only_row(std::string_view text) {
  ResultRow row;
  ResultRows(text).next(row);
  return row;
}

void compare_pair(const ResultRow& before, const ResultRow& after, Comparison& comparison) {
  if (before.is_detected() == after.is_detected()) return;
  (after.is_detected() ? comparison.newly_detected : comparison.newly_escaping)
      .push_back({before.text, after.text});
}

// Case matters only in a design's own names.
std::string folded_name(std::string_view fault, bool is_design) {
  const std::size_t folded = is_design ? fault.find(':') + 1 : fault.size();
  return to_lower(fault.substr(0, folded)).append(fault.substr(folded));
}

void compare_by_name(std::string_view before, std::string_view after, bool is_design,
                     Comparison& comparison) {
  const auto key = [&](const ResultRow& row) { return folded_name(row.fault, is_design); };
  std::unordered_map<std::string, std::string_view> unpaired;
  ResultRow row;
  for (ResultRows rows(before); rows.next(row);) unpaired.emplace(key(row), row.text);
  for (ResultRows rows(after); rows.next(row);) {
    if (const auto partner = unpaired.extract(key(row))) {
      compare_pair(only_row(partner.mapped()), row, comparison);
    } else {
      comparison.added.push_back({{}, row.text});
      comparison.added_escapes += row.is_detected() ? 0 : 1;
    }
  }
  for (ResultRows rows(before); !unpaired.empty() && rows.next(row);) {
    if (unpaired.contains(key(row))) comparison.left.push_back({row.text, {}});
  }
}

}  // namespace

std::string Change::name() const {
  return field_text(only_row(after.empty() ? before : after).fault);
}

std::string describe_row(std::string_view row) {
  if (row.empty()) return "absent";
  const ResultRow read = only_row(row);
  if (read.is_detected())
    return fmt::format("detected by {} in cycle {}", field_text(read.test), read.cycle);
  if (read.reason == Reason::None) return std::string(status_name(read.status));
  return fmt::format("{} ({})", status_name(read.status), reason_name(read.reason));
}

Comparison compare_rows(const RunRecord& old_run, std::string_view before, const RunRecord& new_run,
                        std::string_view after) {
  const bool same_universe = old_run.hashes.universe == new_run.hashes.universe;
  Comparison comparison;
  ResultRow old_row;
  ResultRow new_row;
  while (ResultRows(before).next(old_row) && ResultRows(after).next(new_row) &&
         (same_universe || old_row.fault == new_row.fault)) {
    compare_pair(old_row, new_row, comparison);
    before.remove_prefix(old_row.text.size());
    after.remove_prefix(new_row.text.size());
  }
  compare_by_name(before, after, new_run.design.has_value(), comparison);
  return comparison;
}

std::vector<std::string> changed_inputs(const RunRecord& before, const RunRecord& after) {
  std::vector<std::string> changes;
  const auto note = [&](std::string_view what, const auto& was, const auto& is) {
    if (was != is) changes.push_back(fmt::format("{}: {}, was {}", what, is, was));
  };
  note("subject", quote(before.subject_name()), quote(after.subject_name()));
  note("fabfault version", before.version, after.version);
  if (before.hashes.tests != after.hashes.tests)
    changes.emplace_back(after.design ? "the design or its vectors" : "the TCs");
  note("number of TCs", before.tests.size(), after.tests.size());
  note("cycles", before.cycles(), after.cycles());
  for (const auto& [path, hash] : after.hashes.inputs) {
    const auto earlier = before.hashes.inputs.find(path);
    if (earlier != before.hashes.inputs.end() && earlier->second != hash)
      changes.push_back("file " + quote(path));
  }
  const RunOptions& was = before.options;
  const RunOptions& is = after.options;
  if (was.fabric && is.fabric) {
    const SchemeOptions& old_way = was.fabric->generation;
    const SchemeOptions& new_way = is.fabric->generation;
    note("--scheme-seed", old_way.seed, new_way.seed);
    const auto spelled = [](const auto& limit) { return limit ? fmt::to_string(*limit) : "none"; };
    note("--max-tcs", spelled(old_way.max_tcs), spelled(new_way.max_tcs));
    note("--target-coverage", spelled(old_way.target_coverage), spelled(new_way.target_coverage));
    note("--record", recorder_name(old_way.recorder), recorder_name(new_way.recorder));
    note("--harness-tmr", old_way.harness_tmr, new_way.harness_tmr);
    note("--harness-tap", old_way.harness_tap, new_way.harness_tap);
  }
  if (was.design && is.design) note("--init", to_char(was.design->init), to_char(is.design->init));
  note("--undriven", to_char(was.undriven), to_char(is.undriven));
  if (was.faults.sample && is.faults.sample) note("--seed", was.faults.seed, is.faults.seed);
  if (before.hashes.universe != after.hashes.universe) changes.emplace_back("the fault universe");
  return changes;
}

std::optional<std::string> ChangeGate::escapes_missed(const Comparison& comparison) const {
  if (comparison.newly_escaping.size() <= most_new_escapes) return std::nullopt;
  return fmt::format("{} newly escaping, and --max-new-escapes allows {}",
                     counted(comparison.newly_escaping.size(), "fault"), grouped(most_new_escapes));
}

std::optional<std::string> ChangeGate::universe_missed(const Comparison& comparison) const {
  if (comparison.left.empty() || allows_changed_universe) return std::nullopt;
  return counted(comparison.left.size(), "fault") +
         " left the universe, which needs --allow-changed-universe";
}

}  // namespace fabfault
