// The tables F and G of a CLB, as memory cells with a write port.
#pragma once

#include <array>

#include "fabric/families/xc4000e/sites.h"
#include "sim/systemc/lut_memory.h"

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
  void evaluate() override;
  [[nodiscard]] bool is_set(std::uint32_t flag) const { return clb_.setting(flag) != 0; }
  [[nodiscard]] LutMemory::Address address(Input port) const {
    return {pin(port), pin(port + 1), pin(port + 2), pin(port + 3)};
  }

  const SiteCondition& clb_;
  std::array<LutMemory, kTables> tables_;
  bool is_needed_ = false;
};

}  // namespace fabfault::systemc
