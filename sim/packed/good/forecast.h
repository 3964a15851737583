// Guesses the states of counters and the like one cycle after another, as if all took an edge
// of the tester's clock. Without it they would gain one exact lane per run of the whole netlist. A
// wrong guess costs only that time.
#pragma once

#include "sim/packed/compile/program.h"
#include "sim/packed/good/trace.h"

namespace fabfault::packed {

// `states` has a word for each register of the program, whose first lane is given. This fills the
// first `lanes`, and makes the others X.
void forecast(const Program& program, const netlist::ClockAnalysis& clocks, const Trace& stimulus,
              std::uint32_t lanes, std::span<Word> states);

}  // namespace fabfault::packed
