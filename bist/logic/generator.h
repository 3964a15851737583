// The pattern generators and the controller of the logic test.
#pragma once

#include "bist/harness/harness.h"
#include "bist/interconnect/tile_wiring.h"
#include "bist/logic/clb_plan.h"

namespace fabfault::logic {

// The pins that a CLM shares with its CLB.
constexpr std::array<std::uint32_t, 5> kOperandPins = {
    xc4000e::clb::F1, xc4000e::clb::F2, xc4000e::clb::F3, xc4000e::clb::G1, xc4000e::clb::G4};

struct Generator {
  interconnect::PinSignals signals;
  interconnect::PinSignals other_operands;  // For every other CLB, if the plan is checkered.
  Nets column_selects;
  NetlistBuilder::Product comparing;  // Responses count while all these are high.
  NetId done;
  std::size_t cycles = 0;  // Before `done`.
};

Generator add_generator(NetlistBuilder& logic, NetId clock, const ClbPlan& plan,
                        std::size_t columns);

}  // namespace fabfault::logic
