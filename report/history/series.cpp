#include "report/history/series.h"

#include <algorithm>
#include <cctype>
#include <map>
#include <set>

#include "report/results/comparison.h"
#include "support/sha256.h"

namespace fabfault {
namespace {

constexpr std::size_t kMostExamples = 100;
// The store cannot know that a loss was accepted, so it stops reminding.
constexpr UtcTime kLossMemory = 30 * kSecondsPerDay;

std::vector<BlockId> blocks_not_in(std::vector<BlockId> blocks,
                                   const std::vector<BlockId>& others) {
  const std::set<BlockId> shared(others.begin(), others.end());
  std::erase_if(blocks, [&](const BlockId& block) { return shared.contains(block); });
  return blocks;
}

// Faults that have newly escaped, and have not been detected or removed since; with the time.
using Losses = std::map<std::string, UtcTime>;

void update_losses(const Comparison& comparison, UtcTime time, Losses& losses) {
  std::erase_if(losses, [&](const auto& loss) { return time - loss.second > kLossMemory; });
  for (const Change& change : comparison.newly_detected) losses.erase(change.name());
  for (const Change& change : comparison.left) losses.erase(change.name());
  for (const Change& change : comparison.newly_escaping) losses[change.name()] = time;
}

Step step_between(const Store& store, const StoredCampaign& before, const StoredCampaign& after,
                  Losses& losses) {
  std::vector<BlockId> old_blocks = store.blocks_of(before.id);
  std::vector<BlockId> new_blocks = store.blocks_of(after.id);
  // A block that both have holds no change, and most nights that is nearly every block.
  const std::string old_rows = store.rows_of(blocks_not_in(old_blocks, new_blocks));
  const std::string new_rows = store.rows_of(blocks_not_in(new_blocks, old_blocks));
  const Comparison comparison = compare_rows(before.record, old_rows, after.record, new_rows);
  update_losses(comparison, after.record.time, losses);
  Step step{comparison.newly_escaping.size(),
            comparison.newly_detected.size(),
            comparison.left.size(),
            comparison.added.size(),
            losses.size() - std::min(losses.size(), comparison.newly_escaping.size()),
            changed_inputs(before.record, after.record)};
  for (const Change& change :
       step.newly_escaping > 0 ? comparison.newly_escaping : comparison.left) {
    if (step.examples.size() == kMostExamples) break;
    step.examples.push_back(
        {change.name(), describe_row(change.before), describe_row(change.after)});
  }
  return step;
}

void add_gap(UtcTime last, std::int64_t nights, Series& series) {
  if (nights > 0) series.gaps.push_back({last + kSecondsPerDay, nights});
}

// Rounded, so that a start that drifts past midnight is no missing night.
std::int64_t days_between(UtcTime earlier, UtcTime later) {
  return (later - earlier + kSecondsPerDay / 2) / kSecondsPerDay;
}

// A campaign by day does not stand for the next night's: a date that is skipped counts too, unless
// a few hours of drift explain it.
std::int64_t nights_missed(UtcTime earlier, UtcTime later) {
  const std::int64_t dates = later / kSecondsPerDay - earlier / kSecondsPerDay;
  return std::max(days_between(earlier, later),
                  std::min(dates, days_between(earlier, later + kSecondsPerDay / 4))) -
         1;
}

std::string key_of(const std::string& label, const std::string& subject) {
  std::string key;
  for (const unsigned char c : (label.empty() ? subject : label).substr(0, 40))
    key += std::isalnum(c) != 0 ? static_cast<char>(std::tolower(c)) : '_';
  return key + '-' + sha256(label + '\0' + subject).substr(0, 8);
}

}  // namespace

std::vector<Series> read_series(const Store& store, UtcTime now) {
  std::map<std::pair<std::string, std::string>, Series> by_name;
  std::map<const Series*, Losses> losses;
  for (StoredCampaign& campaign : store.campaigns()) {
    const RunRecord& record = campaign.record;
    Series& series = by_name[{record.options.recording.label.value_or(""), record.subject_name()}];
    Step step;
    if (!series.points.empty()) {
      const StoredCampaign& previous = series.points.back().campaign;
      step = step_between(store, previous, campaign, losses[&series]);
      add_gap(previous.record.time, nights_missed(previous.record.time, record.time), series);
    }
    series.points.push_back({std::move(campaign), std::move(step)});
  }
  std::vector<Series> all;
  for (auto& [name, series] : by_name) {
    series.key = key_of(name.first, name.second);
    const UtcTime last = series.points.back().campaign.record.time;
    add_gap(last, days_between(last, now) - 1, series);
    all.push_back(std::move(series));
  }
  return all;
}

}  // namespace fabfault
