// The block RAM of a Virtex: one array, and two ports that each have a clock and an output
// register.
#pragma once

#include <array>
#include <deque>

#include "fabric/families/virtex/sites.h"
#include "sim/systemc/cell_store.h"
#include "sim/systemc/site_models.h"

namespace fabfault::systemc {

class BlockRam : public SiteModel, private Memory {
 public:
  BlockRam(const sc_core::sc_module_name& name, const SiteSetup& setup);

 private:
  struct Port {
    std::array<Logic, virtex::ram::kAddressBits> address;
    std::array<Logic, virtex::ram::kColumns> data;
    Logic writes;
    Logic enable;
    Logic clock;
    friend bool operator==(const Port&, const Port&) = default;
  };
  using Ports = std::array<Port, virtex::ram::kPorts>;

  void evaluate() override;
  void restart() override;
  void begin_settle() override { cells_.begin_settle(); }
  bool end_round() override;

  [[nodiscard]] bool can_write(std::uint32_t port) const;
  // The port's word has 2^k bits.
  [[nodiscard]] std::uint32_t k_of(std::uint32_t port) const;
  [[nodiscard]] Port pins_of(std::uint32_t port) const;
  // The first cell of each word that the address could mean.
  [[nodiscard]] std::vector<std::uint32_t> words_at(const Port& pins, std::uint32_t port) const;
  // Each cell that the port may write, or whose write a coupling may mix with another value.
  [[nodiscard]] std::vector<std::uint32_t> cells_at_stake(std::uint32_t port) const;
  [[nodiscard]] CellWrite write_to(std::uint32_t cell, std::uint32_t port, Logic edge) const;

  CellStore cells_{condition()};
  std::deque<Register> outputs_;  // By port, then bit.
  Ports now_{};
  Ports before_{};  // In the previous round.
  bool is_first_round_ = true;
};

}  // namespace fabfault::systemc
