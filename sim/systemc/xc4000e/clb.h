// The configurable logic block of the XC4000E.
#pragma once

#include <array>
#include <cstdint>

#include "sim/systemc/site_models.h"

namespace fabfault::systemc {

class Clb : public SiteModel {
 public:
  Clb(const sc_core::sc_module_name& name, const SiteSetup& setup);

 private:
  void evaluate() override;
  void declare_paths();

  // The pin among C1 to C4 that a control mux selects.
  [[nodiscard]] std::uint32_t control_pin(std::uint32_t mux) const;
  template <typename Value>
  [[nodiscard]] Value select(std::uint32_t mux, Value first, Value second) const {
    return setting(mux) == 0 ? first : second;
  }
  // `block` is the first setting of the flip-flop, and `sources` are F, G, H and DIN.
  [[nodiscard]] Register::Pins flip_flop_pins(std::uint32_t block,
                                              const std::array<Logic, 4>& sources, Logic ec,
                                              Logic sr) const;

  Register ffx_;
  Register ffy_;
};

}  // namespace fabfault::systemc
