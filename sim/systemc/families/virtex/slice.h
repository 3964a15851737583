// A slice of a Virtex: two tables, a stretch of carry chain and two storage elements.
#pragma once

#include <array>

#include "fabric/families/virtex/sites.h"
#include "sim/systemc/lut_memory.h"
#include "sim/systemc/site_models.h"

namespace fabfault::systemc {

class Slice : public SiteModel {
 public:
  Slice(const sc_core::sc_module_name& name, const SiteSetup& setup);

 private:
  void configure() override;
  void evaluate() override;

  [[nodiscard]] bool in_mode(virtex::slice::RamBit bit) const {
    return (setting(virtex::slice::Ram) >> bit & 1) != 0;
  }
  // BX, BY, CE, SR or CLK, after its inverter.
  [[nodiscard]] Logic control(std::uint32_t index) const;
  [[nodiscard]] LutMemory::Address four_from(std::uint32_t first) const {
    return {input(first), input(first + 1), input(first + 2), input(first + 3)};
  }
  Logic table(std::uint32_t which);
  [[nodiscard]] Logic carry(Logic passes, std::uint32_t first_pin, Logic incoming) const;
  void store(Register& element, Logic data, std::uint32_t init);

  Register ffx_;
  Register ffy_;
  std::array<LutMemory, 2> tables_;
};

}  // namespace fabfault::systemc
