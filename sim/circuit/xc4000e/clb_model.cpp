#include <array>

#include "fabric/xc4000e/sites.h"
#include "sim/circuit/xc4000e/site_models.h"

namespace fabfault::circuit {
namespace {

namespace clb = xc4000e::clb;
using Operands = SiteBuilder::Operands;

Operand level(bool high) {
  return high ? kOne : kZero;
}

// What the CLB gives to one of its two tables.
struct TablePorts {
  Operand is_ram;
  Operands read_address;
  Operands write_address;
  Operand write_enable;
  Operand write_data;
  Operand clock;
};

// A table of sixteen cells, which a write port turns into RAM.
class LutRamLowering {
 public:
  LutRamLowering(SiteBuilder& site, std::uint32_t table, TablePorts ports)
      : site_(site),
        table_(table),
        nets_(table == clb::TableF ? clb::RamFNets : clb::RamGNets),
        ports_(std::move(ports)),
        defects_(site.defects(table)) {}

  Operand lower() {
    stick_address();
    decode_writes();
    block_transitions();
    declare_cells();
    const Operands shown = stick_cells();
    couple_cells();
    for (const Cell& cell : cells_) {
      if (!cell.is_written) continue;
      site_.define(cell.state, {.clock = ports_.clock,
                                .data = cell.data,
                                .enable = site_.all_of({cell.enable, timed(true)}),
                                .force = site_.all_of({cell.enable, timed(false)}),
                                .forced = cell.data});
    }
    return site_.look_up(shown, ports_.read_address);
  }

 private:
  using Type = MemoryDefect::Type;

  struct Cell {
    Operand enable;
    Operand data;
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
  [[nodiscard]] Operand timed(bool by_edge) const { return edge_.invert_if(!by_edge); }

  void stick_address() {
    for_each_defect(Type::Decoder, [&](const auto& defect, const MemoryDefect& what) {
      Operand& read = ports_.read_address[what.position];
      Operand& write = ports_.write_address[what.position];
      const Operand differs =
          site_.any_of({read.invert_if(what.value), write.invert_if(what.value)});
      site_.activates(defect, site_.all_of({ports_.is_ram, differs}));
      const Operand acts = site_.all_of({defect.present, ports_.is_ram});
      read = site_.mux(acts, read, level(what.value));
      write = site_.mux(acts, write, level(what.value));
    });
  }

  void decode_writes() {
    const Operand enable = site_.net(nets_ + clb::WriteEnable, ports_.write_enable);
    const Operand data = site_.net(nets_ + clb::WriteData, ports_.write_data);
    Operands address = ports_.write_address;
    for (std::uint32_t bit = 0; bit < clb::kAddressBits; ++bit)
      address[bit] = site_.net(nets_ + clb::WriteAddress + bit, address[bit]);
    Operands literals(clb::kAddressBits + 1, enable);
    for (std::uint32_t cell = 0; cell < clb::kCells; ++cell) {
      for (std::uint32_t bit = 0; bit < clb::kAddressBits; ++bit)
        literals[bit] = address[bit].invert_if((cell >> bit & 1) == 0);
      cells_[cell] = {site_.net(nets_ + clb::Strobe + cell, site_.all_of(literals)), data};
    }
  }

  void block_transitions() {
    const std::array sound = cells_;
    for_each_defect(Type::Transition, [&](const auto& defect, const MemoryDefect& what) {
      Cell& cell = cells_[what.position];
      const Operand blocked = sound[what.position].data.invert_if(!what.value);
      site_.activates(defect, site_.all_of({sound[what.position].enable, blocked}));
      cell.enable = site_.all_of({cell.enable, !site_.all_of({defect.present, blocked})});
      cell.data = site_.mux(defect.present, cell.data, level(!what.value));
    });
  }

  void declare_cells() {
    for (Cell& cell : cells_) cell.is_written = cell.enable != kZero;
    for_each_defect(Type::Coupling, [&](const auto&, const MemoryDefect& what) {
      if (cells_[what.position].enable != kZero) cells_[what.victim].is_written = true;
    });
    for (std::uint32_t n = 0; n < clb::kCells; ++n) {
      const Operand start = site_.bit(table_, n);
      cells_[n].state = cells_[n].is_written ? site_.declare(start) : SiteBuilder::State{start};
    }
  }

  Operands stick_cells() {
    Operands shown;
    for (const Cell& cell : cells_) shown.push_back(cell.state.value);
    for_each_defect(Type::Stuck, [&](const auto& defect, const MemoryDefect& what) {
      Cell& cell = cells_[what.position];
      site_.activates(defect, site_.differ(cell.state.value, level(what.value)));
      shown[what.position] = site_.mux(defect.present, shown[what.position], level(what.value));
      cell.is_stuck = site_.any_of({cell.is_stuck, defect.present});
    });
    return shown;
  }

  // Only a write to a cell sets off its couplings, so none sets off another.
  void couple_cells() {
    const std::array uncoupled = cells_;
    for_each_defect(Type::Coupling, [&](const auto& defect, const MemoryDefect& what) {
      const Cell& aggressor = uncoupled[what.position];
      const Operand moves = site_.all_of({aggressor.enable, !aggressor.is_stuck,
                                          aggressor.data.invert_if(!what.rises),
                                          aggressor.state.value.invert_if(what.rises)});
      site_.activates(defect, moves);
      const Operand acts = site_.all_of({defect.present, moves});
      Cell& victim = cells_[what.victim];
      victim.enable = site_.any_of({victim.enable, acts});
      victim.data = site_.mux(acts, victim.data, level(what.value));
    });
  }

  SiteBuilder& site_;
  std::uint32_t table_;
  std::uint32_t nets_;
  TablePorts ports_;
  std::vector<SiteBuilder::Defect> defects_;
  Operand edge_ = site_.select(clb::RamEdge, {kZero, kOne});
  std::array<Cell, clb::kCells> cells_;
};

class ClbLowering {
 public:
  explicit ClbLowering(SiteBuilder& site) : site_(site) {
    for (std::uint32_t pin = clb::F1; pin <= clb::K; ++pin) pins_.push_back(site.input(pin));
  }

  void lower() {
    h1_ = site_.net(clb::H1, site_.select(clb::SelectH1, four_from(clb::C1)));
    din_ = site_.net(clb::Din, site_.select(clb::SelectDin, four_from(clb::C1)));
    sr_ = site_.net(clb::Sr, site_.select(clb::SelectSr, four_from(clb::C1)));
    ec_ = site_.net(clb::Ec, site_.select(clb::SelectEc, four_from(clb::C1)));

    write_clock_ = site_.net(clb::WriteClock, site_.invert_by(clb::RamInvertK, pins_[clb::K]));
    const Operand f = site_.net(clb::F, table_f());
    const Operand g = site_.net(clb::G, table_g());
    const Operand h0 = site_.net(clb::H0, site_.select(clb::SelectH0, {g, sr_}));
    const Operand h2 = site_.net(clb::H2, site_.select(clb::SelectH2, {f, din_}));
    Operands entries;
    for (std::uint32_t n = 0; n < 8; ++n) entries.push_back(site_.bit(clb::TableH, n));
    const Operand h = site_.net(clb::H, site_.look_up(entries, {h0, h1_, h2}));

    const Operand ffx = flip_flop(clb::Ffx, clb::FfxNets, {f, g, h, din_});
    const Operand ffy = flip_flop(clb::Ffy, clb::FfyNets, {f, g, h, din_});
    site_.drive(clb::X, site_.select(clb::SelectX, {f, h}));
    site_.drive(clb::Y, site_.select(clb::SelectY, {g, h}));
    site_.drive(clb::XQ, site_.select(clb::SelectXq, {ffx, din_}));
    site_.drive(clb::YQ, site_.select(clb::SelectYq, {ffy, ec_}));
  }

 private:
  [[nodiscard]] Operands four_from(clb::Pin first) const {
    return {pins_.begin() + first, pins_.begin() + first + 4};
  }

  // `picked` is high while H1 picks this table as half of a 32x1 RAM.
  Operand write_enable(clb::Setting is_ram, Operand picked) {
    return site_.select(is_ram,
                        {kZero, site_.all_of({sr_, site_.select(clb::Ram32x1, {kOne, picked})})});
  }

  Operand table_f() {
    const Operands address = four_from(clb::F1);
    return LutRamLowering(site_, clb::TableF,
                          {site_.bit(clb::RamF), address, address, write_enable(clb::RamF, h1_),
                           din_, write_clock_})
        .lower();
  }

  Operand table_g() {
    Operands write_address;
    for (std::uint32_t bit = 0; bit < clb::kAddressBits; ++bit) {
      write_address.push_back(
          site_.select(clb::RamDualPort, {pins_[clb::G1 + bit], pins_[clb::F1 + bit]}));
    }
    const Operand data =
        site_.select(clb::RamDualPort, {site_.select(clb::Ram32x1, {h1_, din_}), din_});
    return LutRamLowering(site_, clb::TableG,
                          {site_.bit(clb::RamG), four_from(clb::G1), write_address,
                           write_enable(clb::RamG, !h1_), data, write_clock_})
        .lower();
  }

  Operand flip_flop(std::uint32_t block, std::uint32_t nets, const Operands& sources) {
    const Operand forced = site_.select(block + clb::SrValue, {kZero, kOne});
    const SiteBuilder::StateInputs inputs = {
        .clock =
            site_.net(nets + clb::ClockNet, site_.invert_by(block + clb::InvertK, pins_[clb::K])),
        .data = site_.net(nets + clb::DataNet, site_.select(block + clb::Data, sources)),
        .enable = site_.net(nets + clb::EnableNet, site_.select(block + clb::UseEc, {kOne, ec_})),
        .force = site_.net(nets + clb::SetResetNet, site_.select(block + clb::UseSr, {kZero, sr_})),
        .forced = forced};
    return site_.net(nets + clb::Q, site_.add_register(forced, inputs));
  }

  SiteBuilder& site_;
  Operands pins_;
  Operand h1_;
  Operand din_;
  Operand sr_;
  Operand ec_;
  Operand write_clock_;
};

}  // namespace

void lower_clb(SiteBuilder& site) {
  ClbLowering(site).lower();
}

}  // namespace fabfault::circuit
