// A synchronous crowd as a list of steps that runs once in each cycle. Nearly all are muxes, so a
// kernel runs long stretches without a branch.
#pragma once

#include <variant>

#include "sim/packed/crowd_circuit.h"

namespace fabfault::packed {

// Its signals are slots, many of which hold one value after another. The crowd's sources keep their
// numbers. The clock stays low, as it is when outputs are sampled and registers take their data.
struct LockstepProgram {
  struct Evaluate {
    netlist::Op op;
    Signal result = 0;
  };
  struct Read {
    std::size_t array = 0;
    std::size_t reader = 0;
  };
  // A loop starts from X, and runs until what it feeds back stays the same.
  struct Repeat {
    struct Feedback {
      Signal start = 0;
      netlist::Operand end;
    };
    std::size_t first_stage = 0;
    std::vector<Feedback> feedback;
  };
  struct Stage {
    std::vector<MuxStep> muxes;
    std::variant<std::monostate, Evaluate, Read, Repeat> then;
  };

  std::vector<Logic> start;  // By slot. Those of the sources mean nothing.
  std::vector<Stage> stages;
  std::vector<MuxStep> edge;  // What the rising clock does to the registers.
  std::vector<netlist::CellArray::Ports> arrays;
  std::vector<Signal> outputs;
};

// All its patches must be ones that the SynchronousPart admits.
LockstepProgram lower_to_lockstep(const CrowdCircuit& crowd);

// Drops the steps that nothing needs, and lets values share slots, so that they stay in the cache.
// Each signal must be the result of one step at most, and they must be numbered in that order.
void share_slots(LockstepProgram& program, Signal sources);

}  // namespace fabfault::packed
