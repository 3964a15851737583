// The configurable logic block of the XC4000E.
#pragma once

#include <array>
#include <cstdint>

#include "sim/systemc/families/xc4000e/lut_ram.h"
#include "sim/systemc/site_models.h"

namespace fabfault::systemc {

class Clb : public SiteModel {
 public:
  Clb(const sc_core::sc_module_name& name, const SiteSetup& setup);

 private:
  // After the pins come the ports to the RAM: outputs for its inputs, and inputs for its outputs.
  static constexpr std::size_t kRamPorts = xc4000e::clb::YQ + 1;

  void configure() override;
  void evaluate() override;
  // F and G. `h1`, `din` and `sr` are the control signals.
  std::array<Logic, 2> read_tables(Logic h1, Logic din, Logic sr);

  // The pin among C1 to C4 that a control mux selects.
  [[nodiscard]] std::uint32_t control_pin(std::uint32_t mux) const;
  // `block` is the first setting of the flip-flop, `nets` its first net, and `sources` are F, G, H
  // and DIN.
  [[nodiscard]] Register::Pins flip_flop_pins(std::uint32_t block, std::uint32_t nets,
                                              const std::array<Logic, 4>& sources, Logic ec,
                                              Logic sr) const;

  Register ffx_;
  Register ffy_;
  LutRam& ram_;
};

}  // namespace fabfault::systemc
