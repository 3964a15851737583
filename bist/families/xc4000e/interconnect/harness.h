// The BIST circuitry of the interconnect test: two pattern generators, the column shift register,
// the controller and the response analyser.
#pragma once

#include "bist/harness/harness.h"

namespace fabfault::interconnect {

struct GeneratorShape {
  std::size_t columns = 0;
  std::size_t data_wires = 0;  // Of the combinational group, without its parity wire; 8 at most.
  bool parity_includes_q = false;  // The flip-flop's output is one more wire of that group.
  bool set_mode = false;           // SR sets the flip-flops rather than resetting them.
};

struct Generator {
  // To the fabric.
  Nets combinational_group;  // The data wires, then their parity.
  NetId d;
  NetId ec;
  NetId sr;
  Nets column_selects;  // Active low.
  // To the response analyser.
  NetId q;          // What a fault-free flip-flop shows.
  NetId holding;    // The first step of a vector, in which nothing is read.
  NetId no_column;  // The second.
  NetId done;
  std::size_t cycles = 0;  // Before `done`.
};

Generator add_generator(NetlistBuilder& logic, const GeneratorShape& shape);

// From the edge decoders.
struct DecoderLines {
  NetId all_parities_right;
  NetId all_q_high;
  NetId all_q_low;
};

// Returns a net that is high while a line has the wrong value.
NetId add_response_analyser(NetlistBuilder& logic, const Generator& generator,
                            const DecoderLines& lines);

}  // namespace fabfault::interconnect
