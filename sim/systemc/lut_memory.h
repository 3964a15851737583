// A table of four inputs as sixteen memory cells with a write port.
#pragma once

#include <array>
#include <deque>

#include "fabric/common_sites.h"
#include "sim/systemc/register.h"
#include "sim/systemc/site_condition.h"

namespace fabfault::systemc {

class LutMemory {
 public:
  using Address = std::array<Logic, lut_ram::kAddressBits>;

  struct WritePort {
    Address address;
    Logic enable;
    Logic data;
    Logic clock;
    bool by_edge = true;  // Otherwise a write lasts while it is enabled.
    bool shifts = false;
  };

  // `table` is its setting, and also the number of its memory.
  LutMemory(RegisterBank& registers, Cell& owner, const SiteCondition& site, std::uint32_t table,
            std::uint32_t first_net);

  // After the site's faults have changed.
  void load(bool is_ram);
  void present(const WritePort& port);
  [[nodiscard]] Logic read(const Address& address) const;

 private:
  using Values = std::array<Logic, lut_ram::kCells>;

  [[nodiscard]] Address decoded(Address address) const;
  [[nodiscard]] Values shown() const;
  [[nodiscard]] Logic net(std::uint32_t part, Logic sound) const {
    return site_.net(first_net_ + part, sound);
  }

  const SiteCondition& site_;
  std::uint32_t table_;
  std::uint32_t first_net_;
  bool is_ram_ = false;
  std::deque<Register> cells_;
};

}  // namespace fabfault::systemc
