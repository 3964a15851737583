// Whole runs of one TC. This header is free of SystemC.
#pragma once

#include <memory>

#include "sim/engine.h"
#include "sim/test.h"

namespace fabfault::systemc {

class Circuit;

// A process can make only one of these in its life, and must use it on one thread.
class Simulation {
 public:
  Simulation(const Device& device, const Test& test, Logic undriven);
  ~Simulation();

  LogicTable run_fault_free();
  // Stops at the first detection.
  Outcome run(FaultSet faults, const LogicTable& good);

 private:
  void compare_outputs(std::uint32_t cycle, std::span<const Logic> expected,
                       Outcome& outcome) const;

  const Test& test_;
  std::unique_ptr<Circuit> circuit_;
};

}  // namespace fabfault::systemc
