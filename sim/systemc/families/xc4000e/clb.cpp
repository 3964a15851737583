#include "sim/systemc/families/xc4000e/clb.h"

#include "sim/systemc/lookup_table.h"

namespace fabfault::systemc {

using namespace xc4000e::clb;

Clb::Clb(const sc_core::sc_module_name& name, const SiteSetup& setup)
    : SiteModel(name, setup, LutRam::Inputs),
      ffx_(setup.board.registers(), *this, Logic::Zero),
      ffy_(setup.board.registers(), *this, Logic::Zero),
      ram_(setup.board.add<LutRam>("ram", condition(), setup.board.registers())) {
  for (std::size_t n = 0; n < LutRam::Inputs; ++n) ram_.connect(n, output(kRamPorts + n));
  for (std::size_t n = 0; n < LutRam::kTables; ++n) connect(kRamPorts + n, ram_.output(n));
}

void Clb::configure() {
  ffx_.start_at(flag(std::uint32_t{Ffx} + SrValue));
  ffy_.start_at(flag(std::uint32_t{Ffy} + SrValue));
  ram_.load();
}

std::uint32_t Clb::control_pin(std::uint32_t mux) const {
  return C1 + setting(mux);
}

inline Register::Pins Clb::flip_flop_pins(std::uint32_t block, std::uint32_t nets,
                                          const std::array<Logic, 4>& sources, Logic ec,
                                          Logic sr) const {
  const Logic force = net(nets + SetResetNet, select(block + UseSr, Logic::Zero, sr));
  return {.clock = net(nets + ClockNet, invert_by(block + InvertK, input(K))),
          .data = net(nets + DataNet, sources[setting(block + Data)]),
          .enable = net(nets + EnableNet, select(block + UseEc, Logic::One, ec)),
          .reset = select(block + SrValue, force, Logic::Zero),
          .set = select(block + SrValue, Logic::Zero, force)};
}

std::array<Logic, 2> Clb::read_tables(Logic h1, Logic din, Logic sr) {
  if (!ram_.is_needed()) {
    return {look_up<4>(setting(TableF), {input(F1), input(F2), input(F3), input(F4)}),
            look_up<4>(setting(TableG), {input(G1), input(G2), input(G3), input(G4)})};
  }
  for (std::uint32_t line = F1; line <= G4; ++line) output(kRamPorts + line).write(input(line));
  output(kRamPorts + LutRam::WriteEnable).write(sr);
  output(kRamPorts + LutRam::D0).write(din);
  output(kRamPorts + LutRam::D1).write(h1);
  output(kRamPorts + LutRam::Clock).write(input(K));
  return {net(F, pin(kRamPorts)), net(G, pin(kRamPorts + 1))};
}

void Clb::evaluate() {
  const Logic h1 = net(H1, input(control_pin(SelectH1)));
  const Logic din = net(Din, input(control_pin(SelectDin)));
  const Logic sr = net(Sr, input(control_pin(SelectSr)));
  const Logic ec = net(Ec, input(control_pin(SelectEc)));

  const auto [f, g] = read_tables(h1, din, sr);
  const Logic h0 = net(H0, select(SelectH0, g, sr));
  const Logic h2 = net(H2, select(SelectH2, f, din));
  const Logic h = net(H, look_up<3>(setting(TableH), {h0, h1, h2}));

  ffx_.present(flip_flop_pins(Ffx, FfxNets, {f, g, h, din}, ec, sr));
  ffy_.present(flip_flop_pins(Ffy, FfyNets, {f, g, h, din}, ec, sr));

  drive(X, select(SelectX, f, h));
  drive(Y, select(SelectY, g, h));
  drive(XQ, select(SelectXq, net(std::uint32_t{FfxNets} + Q, ffx_.value()), din));
  drive(YQ, select(SelectYq, net(std::uint32_t{FfyNets} + Q, ffy_.value()), ec));
}

}  // namespace fabfault::systemc
