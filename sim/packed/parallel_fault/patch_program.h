// A patch compiled for one lane of a cone.
#pragma once

#include <vector>

#include "netlist/patch.h"
#include "sim/packed/compile/graph.h"
#include "sim/packed/compile/reach.h"
#include "sim/packed/prepared.h"

namespace fabfault::packed {

// Its literals name the nodes of the graph, and after those its own slots. The first of its own is
// high in the fault's lane from the onset on.
struct PatchProgram {
  // A pin's node takes another value. The steps before `steps_end` run before that node.
  struct Replacement {
    std::uint32_t node = 0;
    Literal value = kFalse;
    std::uint32_t steps_end = 0;
  };
  // The slot stands for a value that is read at `node`, before it has been computed.
  struct Feedback {
    std::uint32_t slot = 0;
    Literal from = kFalse;
    std::uint32_t node = 0;
  };
  // The steps after the last replacement's compute what each register holds next.
  struct Register {
    std::uint32_t slot = 0;
    std::uint32_t next = 0;
    Logic start = Logic::X;
  };
  struct Flip {
    std::uint32_t node = 0;
    std::uint32_t cycle = 0;
  };

  std::vector<Force> forces;
  std::vector<Replacement> replacements;  // By node.
  std::vector<Instruction> steps;
  std::vector<Feedback> feedback;
  std::vector<Register> registers;
  std::vector<Flip> flips;
  std::vector<std::uint32_t> hidden_reads;  // The nodes that it reads and that reach no output.
  std::uint32_t slots = 0;
  std::uint32_t onset = 1;
  bool closes_loop = false;
  bool needs_two_rails = false;

  [[nodiscard]] bool is_one_flip() const {
    return flips.size() == 1 && forces.empty() && replacements.empty();
  }
};

// The parallel-fault kernel must be exact for the patch.
PatchProgram compile_patch(const PreparedTest& prepared, const netlist::Patch& patch,
                           bool closes_loop, const Graph& graph, const Reach& reach);

}  // namespace fabfault::packed
