#include "sim/packed/parallel_fault/faulty_rows.h"

#include <algorithm>

namespace fabfault::packed {

RowValue FaultyRows::smeared(RowValue value, std::uint32_t row) const {
  for (const PortWrite& write : smears_) {
    if (write.address.may_select(row)) value = write.applied_to(value);
  }
  return value;
}

RowValue FaultyRows::row_in(const MemoryHistory& good, std::uint32_t cycle,
                            std::uint32_t row) const {
  const auto own = rows_.find(row);
  return own != rows_.end() ? own->second : smeared(good.row_in(cycle, row), row);
}

void FaultyRows::smear(const PortWrite& write) {
  const auto covers = [](const PortWrite& wide, const PortWrite& narrow) {
    return (narrow.address.unknown & ~wide.address.unknown) == 0 &&
           wide.address.may_select(narrow.address.value) &&
           narrow.applied_to(wide.offered) == wide.offered;
  };
  const bool is_known =
      std::ranges::any_of(smears_, [&](const PortWrite& old) { return covers(old, write); });
  if (is_known && is_smeared_) return;
  if (!is_known) {
    std::erase_if(smears_, [&](const PortWrite& old) { return covers(write, old); });
    smears_.push_back(write);
  }
  is_smeared_ = true;
  for (auto& [row, value] : rows_) {
    if (write.address.may_select(row)) value = write.applied_to(value);
    is_smeared_ = is_smeared_ && smeared(value, row) == value;
  }
}

void FaultyRows::clock(const MemoryHistory& good, std::uint32_t cycle,
                       std::span<const PortWrite> writes) {
  // A row that the good run changes can no longer be looked up there.
  const std::span<const MemoryHistory::Change> changes = good.changes_in(cycle);
  for (const MemoryHistory::Change& change : changes)
    rows_[change.row] = row_in(good, cycle, change.row);
  for (const PortWrite& write : writes) {
    if (write.address.unknown != 0) smear(write);
    if (!good.has_row(write.address)) continue;
    rows_[write.address.value] = write.applied_to(row_in(good, cycle, write.address.value));
    is_smeared_ = smears_.empty();
  }
  const auto forget_if_good = [&](std::uint32_t row) {
    const auto own = rows_.find(row);
    if (own != rows_.end() && own->second == smeared(good.row_in(cycle + 1, row), row))
      rows_.erase(own);
  };
  for (const MemoryHistory::Change& change : changes) forget_if_good(change.row);
  for (const PortWrite& write : writes) forget_if_good(write.address.value);
}

void FaultyRows::transfer(Archive& archive) {
  std::vector<MemoryHistory::Change> listed;
  for (const auto& [row, value] : rows_) listed.push_back({0, row, value});
  archive(listed, smears_, is_smeared_);
  if (!archive.is_reading()) return;
  rows_.clear();
  for (const MemoryHistory::Change& each : listed) rows_[each.row] = each.value;
}

}  // namespace fabfault::packed
