// What the cells of a block RAM hold.
#pragma once

#include <array>
#include <map>

#include "sim/systemc/cell_writes.h"
#include "sim/systemc/register.h"

namespace fabfault::systemc {

class CellStore {
 public:
  using Writes = std::map<std::uint32_t, CellWrite>;

  // Keeps the reference.
  explicit CellStore(const SiteCondition& site) : site_(site) {}

  // From the settings that start with this one, of 32 bits each.
  void load(std::uint32_t first_content) {
    for (std::uint32_t cell = 0; cell < cells_.size(); ++cell)
      cells_[cell] = to_logic((site_.setting(first_content + cell / 32) >> cell % 32 & 1) != 0);
  }
  void begin_settle() { changes_.clear(); }
  void flip(std::uint32_t cell) { cells_[cell] = invert(cells_[cell]); }

  [[nodiscard]] Logic shown(std::uint32_t cell) const {
    for (const MemoryDefect* defect : site_.defects(0, MemoryDefect::Type::Stuck)) {
      if (defect->position == cell) return to_logic(defect->value);
    }
    return cells_[cell];
  }

  // Carries out the writes, as the defects change them, if `edge` is high. Tells whether a cell
  // changed.
  bool write(Writes writes, Logic edge) {
    disturb_writes(site_, 0, writes, [&](std::uint32_t cell) { return cells_[cell]; });
    bool has_changed = false;
    for (const auto& [cell, write] : writes) {
      const Logic value = choose(both(edge, write.enable), cells_[cell], write.data);
      if (value == cells_[cell] || changes_[cell] == kOscillation) continue;
      cells_[cell] = ++changes_[cell] == kOscillation ? Logic::X : value;
      has_changed = true;
    }
    return has_changed;
  }

 private:
  const SiteCondition& site_;
  std::array<Logic, 4096> cells_{};
  std::map<std::uint32_t, int> changes_;  // In this settle.
};

}  // namespace fabfault::systemc
