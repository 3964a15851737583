// Finds the one clock of a design that has been read.
#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "netlist/design/design.h"
#include "support/error.h"

namespace fabfault {

struct ClockPin {
  NetId register_net;  // Not valid for an input that is only declared to be a clock.
  NetId clock;
  Place place;
};

// Traces each pin back through buffers and inverters to an input, which becomes the clock. So does
// the input `named`, if there is one. Refuses a second clock, and one that logic makes. Returns the
// gates that it has passed.
std::vector<NetId> find_clock(Design& design, std::span<const ClockPin> pins,
                              std::string_view named);

// Removes those of these gates that nothing reads, or only others that go.
void remove_unread(Design& design, std::span<const NetId> gates);

}  // namespace fabfault
