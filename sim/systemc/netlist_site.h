// The module of a site whose kind was made from data. It interprets the kind's netlist one value at
// a time, and shares no evaluation with the lowering or with the other engines.
#pragma once

#include <deque>
#include <span>
#include <vector>

#include "fabric/sites/site_netlist.h"
#include "sim/systemc/cell_store.h"
#include "sim/systemc/site_models.h"

namespace fabfault::systemc {

class NetlistSite : public SiteModel {
 public:
  NetlistSite(const sc_core::sc_module_name& name, const SiteSetup& setup);

 private:
  using Values = std::vector<Logic>;

  // One memory of the site, with its write ports.
  class Ram : public Memory {
   public:
    struct Writer {
      Logic clock = Logic::X;
      Logic enable = Logic::X;
      Values address;
      Values data;
      Values bit_enables;
      friend bool operator==(const Writer&, const Writer&) = default;
    };

    Ram(NetlistSite& owner, std::uint32_t number);

    [[nodiscard]] Logic read(const Values& address, std::uint32_t column) const;
    // Only the last call of a round counts.
    void present(std::size_t port, Writer pins) { now_[port] = std::move(pins); }
    void flip(std::uint32_t cell) { cells_.flip(cell); }

   private:
    void restart() override;
    void begin_settle() override { cells_.begin_settle(); }
    bool end_round() override;

    [[nodiscard]] Values decoded(Values address) const;
    [[nodiscard]] CellStore::Writes writes_of(const Writer& port) const;

    NetlistSite& owner_;
    std::uint32_t number_;
    std::uint32_t columns_;
    CellStore cells_;
    std::vector<Writer> now_;
    std::vector<Writer> before_;  // In the previous round.
    bool is_first_round_ = true;
  };

  void configure() override;
  void evaluate() override;
  void upset(std::uint32_t number) override;

  [[nodiscard]] Logic value(site::Ref ref) const { return is(values_[ref.node], !ref.inverted); }
  [[nodiscard]] Values values(const site::Refs& refs) const;
  [[nodiscard]] Logic pick(const site::Node& mux, std::size_t first, std::size_t lines) const;
  [[nodiscard]] Logic compute(const site::Node& node) const;
  void update(std::size_t number);

  const site::Netlist& netlist_;
  Values values_;  // By node.
  std::size_t static_nodes_ = 0;
  std::vector<std::size_t> output_nodes_;
  std::deque<Register> registers_;
  std::deque<Ram> rams_;
};

}  // namespace fabfault::systemc
