#include "report/history/series.h"

#include <algorithm>
#include <cctype>
#include <map>
#include <set>

#include "report/results/comparison.h"
#include "support/bytes/sha256.h"

namespace fabfault {
namespace {

constexpr std::size_t kMostExamples = 100;

std::vector<BlockId> blocks_not_in(std::vector<BlockId> blocks,
                                   const std::vector<BlockId>& others) {
  const std::set<BlockId> shared(others.begin(), others.end());
  std::erase_if(blocks, [&](const BlockId& block) { return shared.contains(block); });
  return blocks;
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

UtcTime time_of(const SeriesPoint& point) {
  return point.campaign.record.time;
}

std::string device_or_design(const Series& series) {
  const RunRecord& record = series.points.back().campaign.record;
  return record.options.fabric ? record.options.fabric->device : record.subject_name();
}

// The series that `next` takes over from, as after a change of scheme: one that had ended by the
// night before. Where several had, it is that of the same device. Null if there is none.
Series* predecessor_of(const Series& next, std::vector<Series>& earlier) {
  std::vector<Series*> ended;
  for (Series& series : earlier) {
    if (time_of(series.points.back()) + kSecondsPerDay / 2 <= time_of(next.points.front()))
      ended.push_back(&series);
  }
  if (earlier.size() > 1) {
    std::erase_if(ended, [&](const Series* series) {
      return device_or_design(*series) != device_or_design(next);
    });
  }
  return ended.size() == 1 ? ended.front() : nullptr;
}

// `parts` each have one subject. Those of a nightly line are all one series, since one gate has
// compared them. Under another label, several subjects may run side by side.
std::vector<Series> join_parts(std::vector<Series> parts, bool is_nightly) {
  std::ranges::stable_sort(parts, {}, [](const Series& part) { return time_of(part.points[0]); });
  std::vector<Series> joined;
  for (Series& part : parts) {
    Series* const whole = joined.empty() || part.label.empty() ? nullptr
                          : is_nightly                         ? joined.data()
                                                               : predecessor_of(part, joined);
    if (whole == nullptr) {
      joined.push_back(std::move(part));
      continue;
    }
    whole->keys.push_back(part.keys.front());
    std::ranges::move(part.points, std::back_inserter(whole->points));
    std::ranges::sort(whole->points, {}, [](const SeriesPoint& point) {
      return std::pair(time_of(point), point.campaign.id);
    });
  }
  std::ranges::stable_sort(joined, {}, &Series::title);
  return joined;
}

}  // namespace

Step step_between(const Store& store, const StoredCampaign& before, const StoredCampaign& after) {
  Comparison comparison(before.record, after.record);
  std::string old_rows;
  std::string new_rows;
  if (comparison.reads_rows()) {
    const std::vector<BlockId> old_blocks = store.blocks_of(before.id);
    const std::vector<BlockId> new_blocks = store.blocks_of(after.id);
    // A block that both have holds no change, and most nights that is nearly every block.
    const bool mean_the_same = before.record.alarm_window() == after.record.alarm_window();
    old_rows = store.rows_of(mean_the_same ? blocks_not_in(old_blocks, new_blocks) : old_blocks);
    new_rows = store.rows_of(mean_the_same ? blocks_not_in(new_blocks, old_blocks) : new_blocks);
    comparison.add_rows(old_rows, new_rows);
  }
  Step step{comparison.purpose,       comparison.losses(),
            comparison.better.size(), comparison.left.size(),
            comparison.added.size(),  comparison.is_by_totals,
            comparison.changed_scope, changed_inputs(before.record, after.record)};
  for (const Change& change : comparison.worse.empty() ? comparison.left : comparison.worse) {
    if (step.examples.size() == kMostExamples) break;
    step.examples.push_back(comparison.describe(change));
  }
  step.may_be_worse = comparison.may_be_worse();
  step.has_fault_examples = !step.examples.empty();
  for (const TotalChange& total : comparison.totals) {
    if (!step.has_fault_examples) step.examples.push_back({total.name, total.before, total.after});
  }
  return step;
}

std::string Series::title() const {
  return points.empty() ? label : points.back().campaign.record.title();
}

std::int64_t Series::last_campaign() const {
  std::int64_t highest = 0;
  for (const SeriesPoint& point : points) highest = std::max(highest, point.campaign.id);
  return highest;
}

std::vector<Series> read_series(const Store& store, std::span<const Event> events) {
  std::map<std::string, std::map<std::string, Series>> by_label;
  for (StoredCampaign& campaign : store.campaigns()) {
    const std::string label = campaign.record.options.recording.label.value_or("");
    const std::string subject = campaign.record.subject_name();
    by_label[label]
        .try_emplace(subject, Series{label, {key_of(label, subject)}})
        .first->second.points.push_back({std::move(campaign)});
  }
  std::set<std::string> nightly;
  for (const Event& event : events) {
    if (!event.night) continue;
    for (const NightOutcome& outcome : event.night->outcomes) {
      nightly.insert(outcome.name);
      by_label.try_emplace(outcome.name);
    }
  }
  std::vector<Series> all;
  for (auto& [label, by_subject] : by_label) {
    if (by_subject.empty()) all.push_back({label, {key_of(label, "")}});
    std::vector<Series> parts;
    for (auto& [subject, part] : by_subject) parts.push_back(std::move(part));
    std::ranges::move(join_parts(std::move(parts), nightly.contains(label)),
                      std::back_inserter(all));
  }
  for (Series& series : all) {
    std::vector<SeriesPoint>& points = series.points;
    for (std::size_t n = 1; n < points.size(); ++n)
      points[n].step = step_between(store, points[n - 1].campaign, points[n].campaign);
  }
  return all;
}

std::vector<Gap> gaps_between(std::span<const UtcTime> times, UtcTime now) {
  std::vector<Gap> gaps;
  for (std::size_t n = 0; n < times.size(); ++n) {
    const std::int64_t nights = n + 1 < times.size() ? nights_missed(times[n], times[n + 1])
                                                     : days_between(times[n], now) - 1;
    if (nights > 0) gaps.push_back({times[n] + kSecondsPerDay, nights});
  }
  return gaps;
}

}  // namespace fabfault
