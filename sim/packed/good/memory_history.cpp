#include "sim/packed/good/memory_history.h"

#include <algorithm>

namespace fabfault::packed {

RowValue MemoryHistory::row_in(std::uint32_t cycle, std::uint32_t row) const {
  const auto found = by_row_.find(row);
  if (found == by_row_.end()) return (*start_)[row];
  const auto later = std::ranges::partition_point(
      found->second, [&](std::size_t position) { return changes_[position].cycle < cycle; });
  return later == found->second.begin() ? (*start_)[row] : changes_[*std::prev(later)].value;
}

std::span<const MemoryHistory::Change> MemoryHistory::changes_in(std::uint32_t cycle) const {
  return {std::ranges::lower_bound(changes_, cycle, {}, &Change::cycle),
          std::ranges::upper_bound(changes_, cycle, {}, &Change::cycle)};
}

void MemoryHistory::change(std::uint32_t row, const PortWrite& write) {
  const RowValue before = row_in(cycles_ + 1, row);
  if (write.applied_to(before) == before) return;
  by_row_[row].push_back(changes_.size());
  changes_.push_back({cycles_, row, write.applied_to(before)});
}

void MemoryHistory::record(const PortWrite& write) {
  if (write.is_idle()) return;
  if (write.replaced != 0) spent_.clear();
  if (has_row(write.address)) return change(write.address.value, write);
  if (write.address.unknown == 0 || std::ranges::count(spent_, write) > 0) return;
  for (std::uint32_t row = 0; row < start_->size(); ++row) {
    if (write.address.may_select(row)) change(row, write);
  }
  constexpr std::size_t kMostSpent = 64;
  if (spent_.size() == kMostSpent) spent_.clear();
  spent_.push_back(write);
}

void MemoryHistory::transfer(Archive& archive) {
  archive(cycles_, changes_);
  if (!archive.is_reading()) return;
  by_row_.clear();
  spent_.clear();
  for (std::size_t n = 0; n < changes_.size(); ++n) by_row_[changes_[n].row].push_back(n);
}

}  // namespace fabfault::packed
