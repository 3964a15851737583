// What one fault has made of a memory without cells, kept as the rows in which it differs from the
// good run. Its size so follows the damage, and not the memory.
#pragma once

#include "sim/packed/good/memory_history.h"

namespace fabfault::packed {

// Its cycles count from 0, as those of the history do.
class FaultyRows {
 public:
  [[nodiscard]] bool is_good() const { return rows_.empty() && smears_.empty(); }
  [[nodiscard]] RowValue row_in(const MemoryHistory& good, std::uint32_t cycle,
                                std::uint32_t row) const;
  // Goes through the edge at the end of the cycle, with the writes that the faulty circuit makes.
  void clock(const MemoryHistory& good, std::uint32_t cycle, std::span<const PortWrite> writes);

  void transfer(Archive& archive);

 private:
  [[nodiscard]] RowValue smeared(RowValue value, std::uint32_t row) const;
  void smear(const PortWrite& write);

  std::unordered_map<std::uint32_t, RowValue> rows_;
  // These writes to unknown addresses have also changed all the other rows that they may select.
  std::vector<PortWrite> smears_;
  bool is_smeared_ = true;  // Each of `rows_` has all that the smears would give it.
};

}  // namespace fabfault::packed
