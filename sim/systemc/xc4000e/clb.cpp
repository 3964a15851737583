#include "sim/systemc/xc4000e/clb.h"

#include "fabric/xc4000e/sites.h"
#include "sim/systemc/lookup_table.h"

namespace fabfault::systemc {

using namespace xc4000e::clb;

Clb::Clb(const sc_core::sc_module_name& name, const SiteSetup& setup)
    : SiteModel(name, setup),
      ffx_(setup.registers, *this, to_logic(setting(std::uint32_t{Ffx} + SrValue) != 0)),
      ffy_(setup.registers, *this, to_logic(setting(std::uint32_t{Ffy} + SrValue) != 0)) {
  declare_paths();
}

std::uint32_t Clb::control_pin(std::uint32_t mux) const {
  return C1 + setting(mux);
}

inline Register::Pins Clb::flip_flop_pins(std::uint32_t block, const std::array<Logic, 4>& sources,
                                          Logic ec, Logic sr) const {
  const Logic force = select(block + UseSr, Logic::Zero, sr);
  return {.clock = select(block + InvertK, pin(K), invert(pin(K))),
          .data = sources[setting(block + Data)],
          .enable = select(block + UseEc, Logic::One, ec),
          .reset = select(block + SrValue, force, Logic::Zero),
          .set = select(block + SrValue, Logic::Zero, force)};
}

void Clb::evaluate() {
  const Logic h1 = pin(control_pin(SelectH1));
  const Logic din = pin(control_pin(SelectDin));
  const Logic sr = pin(control_pin(SelectSr));
  const Logic ec = pin(control_pin(SelectEc));

  const Logic f = look_up<4>(setting(TableF), {pin(F1), pin(F2), pin(F3), pin(F4)});
  const Logic g = look_up<4>(setting(TableG), {pin(G1), pin(G2), pin(G3), pin(G4)});
  const Logic h =
      look_up<3>(setting(TableH), {select(SelectH0, g, sr), h1, select(SelectH2, f, din)});

  ffx_.present(flip_flop_pins(Ffx, {f, g, h, din}, ec, sr));
  ffy_.present(flip_flop_pins(Ffy, {f, g, h, din}, ec, sr));

  output(X).write(select(SelectX, f, h));
  output(Y).write(select(SelectY, g, h));
  output(XQ).write(select(SelectXq, ffx_.value(), din));
  output(YQ).write(select(SelectYq, ffy_.value(), ec));
}

// The same muxes as in evaluate(), on sets of pins in place of values.
void Clb::declare_paths() {
  const auto control = [&](std::uint32_t mux) { return 1U << control_pin(mux); };
  const unsigned f = 1U << F1 | 1U << F2 | 1U << F3 | 1U << F4;
  const unsigned g = 1U << G1 | 1U << G2 | 1U << G3 | 1U << G4;
  const unsigned h = select(SelectH0, g, control(SelectSr)) | control(SelectH1) |
                     select(SelectH2, f, control(SelectDin));
  const auto declare = [&](Pin to, unsigned from) {
    for (std::uint32_t input = F1; input <= C4; ++input) {
      if ((from >> input & 1) != 0) add_path(input, to);
    }
  };
  declare(X, select(SelectX, f, h));
  declare(Y, select(SelectY, g, h));
  declare(XQ, select(SelectXq, 0U, control(SelectDin)));
  declare(YQ, select(SelectYq, 0U, control(SelectEc)));
}

}  // namespace fabfault::systemc
