#include "bist/families/xc4000e/interconnect/clb_settings.h"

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

Settings clb_settings(const ClbRoles& roles) {
  const auto pins = static_cast<std::uint32_t>(roles.parity_pins.to_ulong());
  Settings settings(clb::kind().settings.size());
  settings[clb::TableF] = parity_table(4, pins >> clb::F1, true);
  settings[clb::TableG] = parity_table(4, pins >> clb::G1, true);
  settings[clb::TableH] = parity_table(3,
                                       (roles.g == TableRoute::FedBack ? 0 : 0b001) |
                                           (roles.parity_pins[roles.h1] ? 0b010 : 0) |
                                           (roles.f == TableRoute::FedBack ? 0 : 0b100),
                                       false);
  settings[clb::SelectX] = roles.f == TableRoute::Inside ? 1 : 0;
  settings[clb::SelectY] = roles.g == TableRoute::Inside ? 1 : 0;

  const std::vector<std::uint32_t>& sequential = roles.sequential_pins;
  const std::array muxes = {clb::SelectDin, clb::SelectEc, clb::SelectSr};
  settings[clb::SelectH1] = roles.h1 - clb::C1;
  for (std::size_t n = 0; n < sequential.size(); ++n) settings[muxes[n]] = sequential[n] - clb::C1;
  for (const std::uint32_t flip_flop : {clb::Ffx, clb::Ffy}) {
    settings[flip_flop + clb::Data] = clb::FromDin;
    settings[flip_flop + clb::UseEc] = sequential.size() > 1 ? 1 : 0;
    settings[flip_flop + clb::UseSr] = sequential.size() > 2 ? 1 : 0;
    settings[flip_flop + clb::SrValue] = roles.set_mode ? 1 : 0;
  }
  return settings;
}

Settings clb_settings(const TilePlan& plan, bool set_mode) {
  const auto route = [&](const char* output) {
    return plan.feeds_back(output) ? TableRoute::FedBack : TableRoute::Inside;
  };
  const std::array sequential = sequential_pins(plan);
  return clb_settings({PinSet().set(),
                       plan.parity_c_pin,
                       {sequential.begin(), sequential.end()},
                       route("X"),
                       route("Y"),
                       set_mode});
}

}  // namespace fabfault::interconnect
