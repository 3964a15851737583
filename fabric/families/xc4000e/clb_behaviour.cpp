#include "fabric/families/xc4000e/behaviour.h"
#include "fabric/families/xc4000e/sites.h"
#include "fabric/sites/lut_ram.h"

namespace fabfault::netlist {
namespace {

namespace clb = xc4000e::clb;
using Operands = SiteBuilder::Operands;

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

  Operand by_edge() { return site_.select(clb::RamEdge, {kZero, kOne}); }

  Operand table_f() {
    const Operands address = four_from(clb::F1);
    return lower_lut_ram(site_, {clb::TableF, clb::RamFNets, site_.bit(clb::RamF), address, address,
                                 write_enable(clb::RamF, h1_), din_, write_clock_, by_edge()});
  }

  Operand table_g() {
    Operands write_address;
    for (std::uint32_t bit = 0; bit < lut_ram::kAddressBits; ++bit) {
      write_address.push_back(
          site_.select(clb::RamDualPort, {pins_[clb::G1 + bit], pins_[clb::F1 + bit]}));
    }
    const Operand data =
        site_.select(clb::RamDualPort, {site_.select(clb::Ram32x1, {h1_, din_}), din_});
    return lower_lut_ram(
        site_, {clb::TableG, clb::RamGNets, site_.bit(clb::RamG), four_from(clb::G1), write_address,
                write_enable(clb::RamG, !h1_), data, write_clock_, by_edge()});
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

}  // namespace fabfault::netlist
