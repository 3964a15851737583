// The pattern generators and the controller of the logic test.
#pragma once

#include "bist/families/xc4000e/interconnect/tile_wiring.h"
#include "bist/families/xc4000e/logic/clb_plan.h"
#include "bist/harness/harness.h"

namespace fabfault::logic {

struct Generator {
  interconnect::PinSignals signals;
  Nets column_selects;
  NetlistBuilder::Product comparing;  // Responses count while all these are high.
  NetId done;
  std::size_t cycles = 0;  // Before `done`.
};

Generator add_generator(NetlistBuilder& logic, NetId clock, const ClbPlan& plan,
                        std::size_t columns);

}  // namespace fabfault::logic
