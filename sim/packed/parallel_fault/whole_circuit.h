// Plain parallel-fault simulation (Seshu, 1965): a word of line faults on all of the graph.
//
// Where a word's cone would cover much of the graph, finding and compiling it costs more than it
// saves. This compiles the fault-free gates once for all words, and for each word only the blocks
// that hold its faults.
#pragma once

#include "sim/packed/compile/reach.h"
#include "sim/packed/native/gate_list.h"
#include "sim/packed/parallel_fault/fault_word.h"

namespace fabfault::packed {

// There is one for each thread. Its methods are those of Cone.
class WholeCircuit {
 public:
  // Keeps references to all its arguments.
  WholeCircuit(const Graph& graph, const Reach& reach, const PreparedTest& prepared);
  WholeCircuit(const WholeCircuit&) = delete;
  WholeCircuit& operator=(const WholeCircuit&) = delete;

  void start(GoodSpan good, std::uint32_t cycle, std::uint32_t end, std::span<const Lane> lanes);
  void flip(std::uint32_t register_node, std::uint32_t lane);
  void step(std::uint32_t number, LaneOutcomes& outcomes);
  void finish(const Rail& live);

 private:
  [[nodiscard]] std::uint32_t block_of(std::uint32_t node) const;
  [[nodiscard]] Instruction gate_of(std::uint32_t node) const;
  void list_sound_gates();
  void list_faulty_gates();
  void refresh_taps();

  const Graph& graph_;
  const Reach& reach_;
  const GateOps& gate_ops_;
  std::vector<std::uint32_t> registers_;  // The observable ones.
  std::vector<bool> is_shared_;           // By node.
  // Each node has the slot of its number. The values of the inputs follow, and then the masks.
  Values values_;
  std::uint32_t slots_ = 0;
  GateList sound_;
  bool has_sound_gates_ = false;
  GateList faulty_;
  std::vector<std::uint32_t> faulty_blocks_;
  std::vector<Tap> inputs_;
  OutputWatch outputs_;

  GoodSpan good_;
  std::span<const Lane> lanes_;
  std::uint32_t cycle_ = 0;
  std::uint32_t end_ = 0;
  bool started_ = false;
};

}  // namespace fabfault::packed
