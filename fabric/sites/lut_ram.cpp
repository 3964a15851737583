#include "fabric/sites/lut_ram.h"

#include <array>
#include <utility>

#include "fabric/common_sites.h"
#include "fabric/sites/memory_cell.h"

namespace fabfault::netlist {
namespace {

class LutRamLowering {
 public:
  LutRamLowering(SiteBuilder& site, TablePorts ports)
      : site_(site), ports_(std::move(ports)), defects_(site.defects(ports_.table)) {}

  Operand lower() {
    if (ports_.is_ram == kZero && ports_.write_enable == kZero) site_.mark_read_only(ports_.table);
    stick_address();
    decode_writes();
    declare_cells();
    const SiteBuilder::Operands shown = stick_cells();
    for (std::size_t n = 1; n < cells_.size(); ++n)
      cells_[n].write.data = site_.mux(ports_.shifts, cells_[n].write.data, shown[n - 1]);
    disturb_writes();
    for (const Cell& cell : cells_) {
      if (!cell.is_written) continue;
      const auto [enable, data] = cell.write;
      site_.define(cell.state, {.clock = ports_.clock,
                                .data = data,
                                .enable = site_.all_of({enable, ports_.by_edge}),
                                .force = site_.all_of({enable, !ports_.by_edge}),
                                .forced = data});
    }
    return site_.look_up(shown, ports_.read_address);
  }

 private:
  using Type = MemoryDefect::Type;

  struct Cell {
    CellWrite write;
    Operand is_stuck = kZero;
    bool is_written = false;
    SiteBuilder::State state;
  };

  template <typename Act>
  void for_each_defect(Type type, Act&& act) {
    for (const SiteBuilder::Defect& defect : defects_) {
      if (defect.what.type == type) act(defect, defect.what);
    }
  }
  Operand net(std::uint32_t part, Operand value) {
    return site_.net(ports_.first_net + part, value);
  }

  void stick_address() {
    for_each_defect(Type::Decoder, [&](const auto& defect, const MemoryDefect&) {
      stick_address_bit(site_, defect, ports_.is_ram, ports_.read_address);
      stick_address_bit(site_, defect, ports_.is_ram, ports_.write_address);
    });
  }

  void decode_writes() {
    const Operand enable = net(lut_ram::WriteEnable, ports_.write_enable);
    const Operand data = net(lut_ram::WriteData, ports_.write_data);
    SiteBuilder::Operands address = ports_.write_address;
    for (std::uint32_t bit = 0; bit < address.size(); ++bit)
      address[bit] = net(lut_ram::WriteAddress + bit, address[bit]);
    SiteBuilder::Operands literals(address.size() + 1, enable);
    for (std::uint32_t cell = 0; cell < cells_.size(); ++cell) {
      for (std::uint32_t bit = 0; bit < address.size(); ++bit)
        literals[bit] =
            site_.any_of({address[bit].invert_if((cell >> bit & 1) == 0), ports_.shifts});
      cells_[cell].write = {net(lut_ram::Strobe + cell, site_.all_of(literals)), data};
    }
  }

  void declare_cells() {
    for (Cell& cell : cells_) cell.is_written = cell.write.enable != kZero;
    for_each_defect(Type::Coupling, [&](const auto&, const MemoryDefect& what) {
      if (cells_[what.position].write.enable != kZero) cells_[what.victim].is_written = true;
    });
    for (std::uint32_t n = 0; n < cells_.size(); ++n) {
      const Operand start = site_.bit(ports_.table, n);
      cells_[n].state = cells_[n].is_written ? site_.declare(start) : SiteBuilder::State{start};
    }
  }

  SiteBuilder::Operands stick_cells() {
    SiteBuilder::Operands shown;
    for (const Cell& cell : cells_) shown.push_back(cell.state.value);
    for_each_defect(Type::Stuck, [&](const auto& defect, const MemoryDefect& what) {
      Cell& cell = cells_[what.position];
      stick_cell(site_, defect, cell.state.value, shown[what.position]);
      cell.is_stuck = site_.any_of({cell.is_stuck, defect.present});
    });
    return shown;
  }

  // Only a write to a cell sets off its couplings, so none sets off another.
  void disturb_writes() {
    const std::array sound = cells_;
    for_each_defect(Type::Transition, [&](const auto& defect, const MemoryDefect& what) {
      block_transition(site_, defect, sound[what.position].write, cells_[what.position].write);
    });
    const std::array uncoupled = cells_;
    for_each_defect(Type::Coupling, [&](const auto& defect, const MemoryDefect& what) {
      const Cell& aggressor = uncoupled[what.position];
      couple_cells(site_, defect, {aggressor.write, aggressor.state.value, aggressor.is_stuck},
                   cells_[what.victim].write);
    });
  }

  SiteBuilder& site_;
  TablePorts ports_;
  std::vector<SiteBuilder::Defect> defects_;
  std::array<Cell, lut_ram::kCells> cells_;
};

}  // namespace

Operand lower_lut_ram(SiteBuilder& site, TablePorts ports) {
  return LutRamLowering(site, std::move(ports)).lower();
}

}  // namespace fabfault::netlist
