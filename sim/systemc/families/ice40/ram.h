// The block RAM of an iCE40: one port that writes, and one that reads into a register.
#pragma once

#include <deque>

#include "fabric/families/ice40/sites.h"
#include "sim/systemc/cell_store.h"
#include "sim/systemc/site_models.h"

namespace fabfault::systemc {

class Ice40Ram : public SiteModel, private Memory {
 public:
  Ice40Ram(const sc_core::sc_module_name& name, const SiteSetup& setup);

 private:
  using Address = std::array<Logic, ice40::ram::kAddressBits>;
  struct WritePort {
    Address address;
    std::array<Logic, ice40::ram::kColumns> columns;  // Whether each is written.
    std::array<Logic, ice40::ram::kColumns> data;
    Logic clock;
    friend bool operator==(const WritePort&, const WritePort&) = default;
  };

  void evaluate() override;
  void upset(std::uint32_t number) override;
  void restart() override;
  void begin_settle() override { cells_.begin_settle(); }
  bool end_round() override;

  [[nodiscard]] Address address_from(std::uint32_t first_pin) const;
  [[nodiscard]] Logic is_enabled(std::uint32_t enable, std::uint32_t clock_enable) const;
  [[nodiscard]] Logic writes_column(std::uint32_t column) const;
  [[nodiscard]] Logic is_about_to_write(const Address& address) const;
  void read();
  [[nodiscard]] CellWrite write_to(std::uint32_t cell) const;

  CellStore cells_{condition()};
  std::deque<Register> outputs_;
  WritePort now_{};
  WritePort before_{};  // In the previous round.
  bool is_first_round_ = true;
};

}  // namespace fabfault::systemc
