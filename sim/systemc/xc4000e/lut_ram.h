// The tables F and G of a CLB, as memory cells with a write port.
#pragma once

#include <array>
#include <deque>

#include "fabric/xc4000e/sites.h"
#include "sim/systemc/register.h"
#include "sim/systemc/site_condition.h"

namespace fabfault::systemc {

class LutRam : public Cell {
 public:
  // The addresses are in the order of the CLB's pins F1 to G4. Its outputs are F and G.
  enum Input : std::uint8_t { AddressF, AddressG = 4, WriteEnable = 8, D0, D1, Clock, Inputs };
  static constexpr std::uint32_t kTables = 2;

  LutRam(const sc_core::sc_module_name& name, const SiteCondition& clb, RegisterBank& registers);

  // Otherwise the tables are their settings, and this module rests.
  [[nodiscard]] bool is_needed() const { return is_needed_; }
  // After the CLB's faults have changed.
  void load();

 private:
  using Address = std::array<Logic, xc4000e::clb::kAddressBits>;
  struct Write {
    Logic enable;
    Logic data;
  };
  using Writes = std::array<Write, xc4000e::clb::kCells>;

  void evaluate() override;
  [[nodiscard]] bool is_set(std::uint32_t flag) const { return clb_.setting(flag) != 0; }
  [[nodiscard]] Register& cell(std::uint32_t table, std::uint32_t n) {
    return cells_[table * xc4000e::clb::kCells + n];
  }
  [[nodiscard]] std::vector<const MemoryDefect*> defects(std::uint32_t table,
                                                         MemoryDefect::Type type) const;
  [[nodiscard]] Address address(std::uint32_t table, Input port) const;
  [[nodiscard]] Writes decode(std::uint32_t table) const;
  void disturb(std::uint32_t table, Writes& writes);
  Logic read(std::uint32_t table);

  const SiteCondition& clb_;
  std::deque<Register> cells_;
  bool is_needed_ = false;
};

}  // namespace fabfault::systemc
