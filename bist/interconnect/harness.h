// The BIST circuitry of the interconnect test: two pattern generators, the column shift register,
// the response analyser and the controller.
#pragma once

#include "bist/netlist_builder.h"
#include "sim/test.h"

namespace fabfault::interconnect {

struct HarnessShape {
  std::size_t columns = 0;
  std::size_t data_wires = 0;  // Of the combinational group, without its parity wire; 8 at most.
  bool parity_includes_q = false;  // The flip-flop's output is one more wire of that group.
  bool set_mode = false;           // SR sets the flip-flops rather than resetting them.
};

struct HarnessPorts {
  // To the fabric.
  Nets combinational_group;  // The data wires, then their parity.
  NetId d;
  NetId ec;
  NetId sr;
  Nets column_selects;  // Active low.
  // From the edge decoders.
  NetId all_parities_right;
  NetId all_q_high;
  NetId all_q_low;
};

// Fills in the test's bench, clock, cycles and observed outputs.
HarnessPorts add_harness(const HarnessShape& shape, Test& test);

}  // namespace fabfault::interconnect
