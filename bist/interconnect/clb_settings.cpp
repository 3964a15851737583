#include "bist/interconnect/clb_settings.h"

#include <bit>

namespace fabfault::interconnect {
namespace {

namespace clb = xc4000e::clb;

// The table that gives 1 when an odd number of the inputs in `mask` are 1, or else an even number.
std::uint32_t parity_table(std::uint32_t inputs, std::uint32_t mask, bool odd) {
  std::uint32_t table = 0;
  for (std::uint32_t entry = 0; entry < 1U << inputs; ++entry) {
    if ((std::popcount(entry & mask) % 2 == 1) == odd) table |= 1U << entry;
  }
  return table;
}

}  // namespace

std::array<std::uint32_t, 3> sequential_pins(const TilePlan& plan) {
  std::array<std::uint32_t, 3> pins{};
  for (std::uint32_t n = 0; n < pins.size(); ++n)
    pins[n] = clb::C1 + (plan.parity_c_pin - clb::C1 + n + 1) % 4;
  return pins;
}

Settings clb_settings(const TilePlan& plan, bool set_mode) {
  // A table whose output comes back through the routing must not also reach H directly.
  const bool f_fed_back = plan.feeds_back("X");
  const bool g_fed_back = plan.feeds_back("Y");
  Settings settings(clb::kind().settings.size());
  settings[clb::TableF] = settings[clb::TableG] = parity_table(4, 0b1111, true);
  settings[clb::TableH] =
      parity_table(3, (g_fed_back ? 0 : 0b001) | 0b010 | (f_fed_back ? 0 : 0b100), false);
  settings[clb::SelectX] = f_fed_back ? 0 : 1;
  settings[clb::SelectY] = g_fed_back ? 0 : 1;

  const auto [d, ec, sr] = sequential_pins(plan);
  settings[clb::SelectH1] = plan.parity_c_pin - clb::C1;
  settings[clb::SelectDin] = d - clb::C1;
  settings[clb::SelectEc] = ec - clb::C1;
  settings[clb::SelectSr] = sr - clb::C1;
  for (const std::uint32_t flip_flop : {clb::Ffx, clb::Ffy}) {
    settings[flip_flop + clb::Data] = clb::FromDin;
    settings[flip_flop + clb::UseEc] = 1;
    settings[flip_flop + clb::UseSr] = 1;
    settings[flip_flop + clb::SrValue] = set_mode ? 1 : 0;
  }
  return settings;
}

}  // namespace fabfault::interconnect
