#include "report/pages/survey.h"

#include <algorithm>

#include "support/csv.h"

namespace fabfault {

constexpr std::uint64_t kCurveSteps = 200;

Survey::Survey(std::span<const TestRecord> tests, std::size_t most_listed, bool of_upsets)
    : most_listed_(most_listed), of_upsets_(of_upsets) {
  std::uint64_t cycles = 0;
  for (const TestRecord& test : tests) {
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
  last_tile_->second.add({row.status, row.reason});
  if (of_upsets_ ? row.status <= Status::PossiblyDetected : !row.is_detected())
    add_escape(row, last_tile_->second);
  if (!row.is_detected()) return;

  const auto test = cycles_before_.find(row.test);
  const std::uint64_t cycle = row.cycle + (test == cycles_before_.end() ? 0 : test->second);
  const auto point = std::partition_point(
      curve_.begin(), curve_.end(), [&](const CurvePoint& each) { return each.cycle < cycle; });
  if (point != curve_.end()) ++point->detected;
}

void Survey::add_escape(const ResultRow& row, const Counts& of_tile) {
  const bool is_unused = row.reason == Reason::Unused;
  const std::uint64_t unused = of_tile.by_reason[static_cast<std::size_t>(Reason::Unused)];
  const std::uint64_t others = of_upsets_ ? of_tile.detected() + of_tile[Status::PossiblyDetected]
                                          : of_tile.total - of_tile.detected() - unused;
  Escape escape{is_unused, is_unused ? unused : others, position_};
  if (escapes_.size() == most_listed_) {
    if (escapes_.front() < escape) return;
    std::pop_heap(escapes_.begin(), escapes_.end());
    escapes_.pop_back();
  }
  escape.row = row.text;
  escapes_.push_back(std::move(escape));
  std::push_heap(escapes_.begin(), escapes_.end());
}

std::string Survey::listed_escapes() const {
  std::vector<const Escape*> order;
  order.reserve(escapes_.size());
  for (const Escape& escape : escapes_) order.push_back(&escape);
  std::sort(order.begin(), order.end(), [](const Escape* a, const Escape* b) {
    return std::tie(a->is_unused, a->position) < std::tie(b->is_unused, b->position);
  });
  std::string rows;
  for (const Escape* escape : order) rows += escape->row;
  return rows;
}

}  // namespace fabfault
