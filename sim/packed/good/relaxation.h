// Waveform relaxation: finds what the registers of a graph hold in the fault-free run, with a cycle
// in each lane.
//
// Logic without feedback takes one pass. A register that feeds only itself takes one for each value
// that it can have. Each larger set of registers that feed one another starts from a guess, and is
// evaluated until nothing moves. Every pass makes one more cycle right at least, so that is never
// slower than one cycle at a time, and it is far faster where state is soon forgotten.
//
// A memory forgets too slowly to be guessed at. It takes a pass for each cycle, with the logic that
// is on a loop with it.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "sim/packed/compile/graph.h"
#include "sim/packed/good/good_memories.h"
#include "sim/packed/native/gate_list.h"

namespace fabfault::packed {

class Relaxation {
 public:
  // Keeps the references. There is a history for each memory without cells, which it records.
  Relaxation(const Graph& graph, const GateOps& gate_ops, std::uint32_t patience,
             std::span<MemoryHistory> histories = {});
  Relaxation(const Relaxation&) = delete;
  Relaxation& operator=(const Relaxation&) = delete;

  // Fills in the registers of a window from its inputs, and moves `state` on to its end.
  void run(Values& window, std::uint32_t cycles_before, std::uint32_t cycles,
           std::span<Logic> state);

 private:
  // A port of a memory is read before this gate, which starts this block.
  struct Read {
    std::size_t gate = 0;
    std::size_t memory = 0;
    std::size_t reader = 0;
    std::uint32_t block = 0;
  };
  // Some gates, and then some registers. Each ends where the next begins.
  struct Stage {
    std::size_t gates_end = 0;
    std::size_t registers_end = 0;
    bool loops = false;
    std::vector<std::size_t> memories;
    std::vector<Read> reads;
    std::uint32_t blocks_end = 0;  // Only a stage that takes many passes has blocks.
  };

  void add_stage(std::span<const std::uint32_t> nodes, const std::vector<bool>& needed);
  void list_blocks();
  void run_stages(std::uint32_t cycles_before, std::uint32_t cycles, std::span<Logic> state);
  void run_own_loop(std::span<const Instruction> gates, Delay own, Logic first);

  const Graph& graph_;
  const GateOps& gate_ops_;
  std::vector<Instruction> gates_;
  std::vector<Delay> registers_;  // Without those of memories.
  std::vector<Stage> stages_;
  Values values_;  // By node.
  GoodMemories memories_;
  GateList blocks_;
  bool has_blocks_ = false;
};

}  // namespace fabfault::packed
