// The storage element of a slice or an IOB: a flip-flop, or a latch that is open while the clock is
// low. A synchronous set/reset is gates in front of its data and its enable.
#pragma once

#include "sim/systemc/register.h"

namespace fabfault::systemc {

struct StorageElement {
  Logic clock;
  Logic data;
  Logic enable;
  Logic set_reset;  // Gives `init`.
  Logic reverse;    // Gives the opposite, unless `set_reset` is high too.
  Logic init;
  bool is_latch;
  bool is_synchronous;

  [[nodiscard]] Register::Pins pins() const {
    const Logic acts = any(set_reset, reverse);
    const Logic value = differ(init, both(reverse, invert(set_reset)));
    const Logic at_once = is_synchronous ? Logic::Zero : acts;
    const Logic next = is_synchronous ? choose(acts, data, value) : data;
    const Logic takes = is_synchronous ? any(enable, acts) : enable;
    if (is_latch)
      return Register::latch_pins(any(at_once, both(invert(clock), takes)),
                                  choose(at_once, next, value));
    return {clock, next, takes, both(at_once, invert(value)), both(at_once, value)};
  }
};

}  // namespace fabfault::systemc
