// Guesses the states of counters and the like by a cycle-based simulation, as if all took an edge
// of the tester's clock. Without it they would gain one exact lane per run of the whole netlist. A
// wrong guess costs only that time.
#pragma once

#include <span>

#include "sim/packed/compile/program.h"
#include "sim/packed/good/relaxation.h"
#include "sim/packed/good/trace.h"
#include "sim/packed/prepared.h"

namespace fabfault::packed {

class Forecast {
 public:
  // Only the sources of the netlist are given in the program.
  Forecast(const Program& machines, const PreparedTest& prepared);

  // The signals of the registers whose states it guesses.
  [[nodiscard]] std::span<const Signal> registers() const { return registers_; }
  // Gives a word for each register, from what it holds before the first lane.
  std::vector<Word> run(const Trace& stimulus, std::uint32_t lanes, std::span<Logic> state);

 private:
  std::vector<Signal> registers_;
  const Graph graph_;
  Relaxation relaxation_;
};

}  // namespace fabfault::packed
