// What the cells of a memory hold.
#pragma once

#include <map>
#include <vector>

#include "sim/systemc/cell_writes.h"
#include "sim/systemc/register.h"

namespace fabfault::systemc {

class CellStore {
 public:
  using Writes = std::map<std::uint32_t, CellWrite>;

  // It keeps the reference. `memory` is a place among the memories of the site's kind.
  explicit CellStore(const SiteCondition& site, std::uint32_t memory = 0)
      : site_(site), memory_(memory), cells_(site.kind().memories[memory].cells()) {}

  // Takes the start values from the settings that begin with this one, which have the same width.
  void load(std::uint32_t first_setting) {
    const std::uint32_t width = site_.kind().settings[first_setting].bits;
    for (std::uint32_t cell = 0; cell < cells_.size(); ++cell)
      cells_[cell] = to_logic(site_.bit(first_setting + cell / width, cell % width));
  }
  void fill(Logic value) { cells_.assign(cells_.size(), value); }
  void begin_settle() { changes_.clear(); }
  void flip(std::uint32_t cell) { cells_[cell] = invert(cells_[cell]); }

  [[nodiscard]] Logic shown(std::uint32_t cell) const {
    for (const MemoryDefect* defect : site_.defects(memory_, MemoryDefect::Type::Stuck)) {
      if (defect->position == cell) return to_logic(defect->value);
    }
    return cells_[cell];
  }

  [[nodiscard]] Logic held(std::uint32_t cell) const { return cells_[cell]; }
  // Changes the writes as the defects do.
  void disturb(Writes& writes) const {
    disturb_writes(site_, memory_, writes, [&](std::uint32_t cell) { return cells_[cell]; });
  }
  // Tells whether the cell changed.
  bool store(std::uint32_t cell, Logic value) {
    if (value == cells_[cell] || changes_[cell] == kOscillation) return false;
    cells_[cell] = ++changes_[cell] == kOscillation ? Logic::X : value;
    return true;
  }
  // Carries out the writes, as the defects change them, if `edge` is high. Tells whether a cell
  // changed.
  bool write(Writes writes, Logic edge) {
    disturb(writes);
    bool has_changed = false;
    for (const auto& [cell, write] : writes) {
      if (store(cell, choose(both(edge, write.enable), cells_[cell], write.data)))
        has_changed = true;
    }
    return has_changed;
  }

 private:
  const SiteCondition& site_;
  std::uint32_t memory_;
  std::vector<Logic> cells_;
  std::map<std::uint32_t, int> changes_;  // In this settle.
};

}  // namespace fabfault::systemc
