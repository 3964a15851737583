// Finds the clocks of a design that has been read.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "netlist/design/design.h"
#include "support/error.h"

namespace fabfault {

// What the user says about the clocks.
struct ClockChoice {
  std::vector<std::string> names;  // Those that are no inputs are passed over.
  bool has_columns = false;        // Even a single clock gets a column, as several do.
};

struct ClockPin {
  NetId register_net;  // Not valid for an input that is only declared to be a clock.
  NetId clock;
  Place place;
};

// The clocks are the inputs that are named, and those that reach a flip-flop through buffers and
// inverters or through a clock gate. A register gets a clock pin unless it takes the design's one
// clock. Refuses logic on several inputs of which any could be the clock. Returns the gates that
// may no longer be read.
std::vector<NetId> find_clocks(Design& design, std::span<const ClockPin> pins,
                               const ClockChoice& choice);

// The positions of the inputs, clocks aside, that reach such a pin of a register through gates
// alone.
std::vector<std::size_t> inputs_read_by(const Design& design,
                                        bool (*is_wanted)(const Register&, std::size_t pin,
                                                          bool is_clock_pin));

// Removes those of these gates that nothing reads, or only others that go.
void remove_unread(Design& design, std::span<const NetId> gates);

}  // namespace fabfault
