// Waveform relaxation: finds what the registers of a graph hold in the fault-free run, 64 cycles at
// a time.
//
// Logic without feedback takes one pass over all 64. Each set of registers that feed one another
// starts from a guess and is evaluated until nothing moves. Every pass makes one more cycle right
// at least, so that is never slower than one cycle at a time, and it is far faster where state is
// forgotten or rarely changes.
//
// A memory without cells cannot be guessed at, so a graph that has one takes a pass for each cycle.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "sim/packed/compile/graph.h"
#include "sim/packed/good/memory_history.h"

namespace fabfault::packed {

class Relaxation {
 public:
  // Keeps the references. There is a history for each memory without cells, which it records.
  Relaxation(const Graph& graph, std::span<MemoryHistory> histories);

  // Fills in the registers of a window from its inputs, and moves `state` on to its end.
  void run(Values& window, std::uint32_t cycles_before, std::uint32_t cycles,
           std::span<Logic> state);

 private:
  struct Register {
    std::uint32_t node = 0;
    Literal data = kFalse;
  };
  struct Stage {
    std::size_t gates_end = 0;
    std::size_t registers_end = 0;
    bool loops = false;
  };

  // A port of a memory is read before this one of the gates.
  struct Read {
    std::size_t gate = 0;
    std::size_t memory = 0;
    std::size_t reader = 0;
  };

  void add_nodes(std::span<const std::uint32_t> nodes, const std::vector<bool>& needed);
  void add_memories();
  void run_cycle(std::uint32_t cycle, std::span<const Logic> state);
  void read_row(const Read& read, std::uint32_t cycle);
  [[nodiscard]] Logic value_in(std::uint32_t cycle, netlist::Operand node) const {
    return lane_of({ones_[node.code() ^ 1], ones_[node.code()]}, cycle % 64);
  }
  template <bool Ternary>
  void run_limb(std::span<const Logic> state);
  template <bool Ternary>
  void evaluate(std::span<const Instruction> gates);
  template <bool Ternary>
  bool clock(std::span<const Register> registers, std::span<const Logic> state);
  void set(std::uint32_t node, Limb value);

  const Graph& graph_;
  std::span<MemoryHistory> histories_;
  std::vector<netlist::Memory> memories_;  // Their inputs lie before any buffers.
  std::vector<Read> reads_;
  std::vector<Instruction> gates_;
  std::vector<Register> registers_;
  std::vector<Stage> stages_;
  std::vector<std::uint64_t> ones_;  // By literal: the cycles in which it can be 1.
};

}  // namespace fabfault::packed
