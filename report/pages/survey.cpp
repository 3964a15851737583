#include "report/pages/survey.h"

#include <algorithm>

#include "support/text/csv.h"

namespace fabfault {

constexpr std::uint64_t kCurveSteps = 200;

Survey::Survey(const RunRecord& record)
    : meaning_(record, purpose_of(record)),
      is_of_design_(record.has_source() && !record.is_of_bitstream()),
      has_weak_spots_(record.is_of_bitstream() && purpose_of(record) != Purpose::TestCoverage),
      weak_spots_(record) {
  std::uint64_t cycles = 0;
  for (const TestRecord& test : record.tests) {
    cycles_before_[csv_field(test.name)] = cycles;
    cycles += test.cycles;
  }
  // Most faults fall early, so the points are closer together there.
  for (std::uint64_t cycle = 0; cycle < cycles;) {
    cycle = std::min(cycles, cycle + 1 + std::min(cycle / 16, cycles / kCurveSteps));
    curve_.push_back({cycle});
  }
}

void Survey::add(const ResultRow& row) {
  ++position_;
  if (last_tile_ == nullptr || last_tile_->first != row.tile)
    last_tile_ = &*tiles_.try_emplace(std::string(row.tile)).first;
  last_tile_->second.counts.add({row.status, row.reason});
  if (meaning_.severity(row) > 0) add_bad(row, last_tile_->second);
  if (has_weak_spots_) weak_spots_.add(row, meaning_);
  if (!row.is_detected()) return;

  const auto test = cycles_before_.find(row.test);
  const std::uint64_t cycle = row.cycle + (test == cycles_before_.end() ? 0 : test->second);
  const auto point = std::partition_point(
      curve_.begin(), curve_.end(), [&](const CurvePoint& each) { return each.cycle < cycle; });
  if (point != curve_.end()) ++point->detected;
}

void Survey::add_bad(const ResultRow& row, Tile& tile) {
  const bool is_unused =
      row.reason == Reason::Unused || (is_of_design_ && row.status == Status::Untestable);
  ++tile.bad;
  if (is_unused) ++tile.bad_unused;
  Listed entry{is_unused, is_unused ? tile.bad_unused : tile.bad - tile.bad_unused, position_};
  if (listed_.size() == kMostFaultsListed) {
    if (listed_.front() < entry) return;
    std::pop_heap(listed_.begin(), listed_.end());
    listed_.pop_back();
  }
  entry.row = row.text;
  listed_.push_back(std::move(entry));
  std::push_heap(listed_.begin(), listed_.end());
}

std::string Survey::listed_rows() const {
  std::vector<const Listed*> order;
  order.reserve(listed_.size());
  for (const Listed& entry : listed_) order.push_back(&entry);
  std::sort(order.begin(), order.end(), [](const Listed* a, const Listed* b) {
    return std::tie(a->is_unused, a->position) < std::tie(b->is_unused, b->position);
  });
  std::string rows;
  for (const Listed* entry : order) rows += entry->row;
  return rows;
}

}  // namespace fabfault
