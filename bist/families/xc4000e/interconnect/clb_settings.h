// The CLB as a parity checker and a flip-flop.
#pragma once

#include <array>
#include <vector>

#include "bist/families/xc4000e/interconnect/tile_plan.h"
#include "fabric/configuration.h"

namespace fabfault::interconnect {

// How table F or G reaches the checker's verdict.
enum class TableRoute : std::uint8_t {
  Inside,   // Through H, which X or Y then shows.
  Shared,   // Through H, while X or Y shows the table itself.
  FedBack,  // Only over the routing, from X or Y to another pin.
};

struct ClbRoles {
  PinSet parity_pins;  // Only those of the tables and `h1` count.
  std::uint32_t h1 = xc4000e::clb::C1;
  std::vector<std::uint32_t>
      sequential_pins;  // Data, enable and set/reset, as far as there are any.
  TableRoute f = TableRoute::Inside;
  TableRoute g = TableRoute::Inside;
  bool set_mode = false;
};

// The pins for data, enable and set/reset.
std::array<std::uint32_t, 3> sequential_pins(const TilePlan& plan);

Settings clb_settings(const ClbRoles& roles);
Settings clb_settings(const TilePlan& plan, bool set_mode);

}  // namespace fabfault::interconnect
