// Differential parallel-fault simulation, after PROOFS (Niermann, Cheng and Patel, 1992) and HOPE
// (Lee and Ha, 1996): up to kLanes faults, one in each lane, on only the nodes that they have
// disturbed.
//
// The cone is a straight list of instructions. What it reads from outside is tapped from the good
// run. A node of the cone whose readers are not all in it is guarded: once it leaves its fault-free
// value it is opened, and they join. So every node outside the cone has its fault-free value in
// every live lane.
//
// A patch that reads a node which comes after its pin reads a copy, and the cycle is evaluated
// again until the copy is right. If the patch closes a loop, the copy starts from X, which gives
// the least fixed point.
//
// Every lane pays for all of the cone. So a fault that makes it grow much on its own can be
// evicted, to run again among others of its sort.
#pragma once

#include <algorithm>
#include <optional>
#include <span>
#include <vector>

#include "sim/packed/compile/reach.h"
#include "sim/packed/native/gate_list.h"
#include "sim/packed/parallel_fault/fault_word.h"
#include "sim/packed/vector/gate_ops.h"
#include "sim/packed/vector/row_memory.h"
#include "support/graph/agenda.h"

namespace fabfault::packed {

// There is one for each thread. Its cycles count from the start of a span of the good run.
class Cone {
 public:
  // Keeps references to all its arguments.
  Cone(const Graph& graph, const Reach& reach, const PreparedTest& prepared,
       std::span<const MemoryHistory> histories);
  Cone(const Cone&) = delete;
  Cone& operator=(const Cone&) = delete;

  // Starts again before `cycle`, to run until before `end`, and takes the lanes' states. With
  // `by_rows`, memories are run as a whole, and no patch may read their cells.
  void start(GoodSpan good, std::uint32_t cycle, std::uint32_t end, std::span<const Lane> lanes,
             bool by_rows);
  // Until the next start, a lane is evicted once it has brought in more than so many readers.
  void evict_after(std::uint32_t readers) {
    allowances_.assign(kLanes, static_cast<float>(readers));
  }
  // These lanes are no longer live, and their states are lost.
  [[nodiscard]] const Rail& evicted() const { return evicted_; }
  // Lets a register differ, so that it can be flipped. It must come before the first step.
  void carry(std::uint32_t register_node);
  void flip(std::uint32_t register_node, std::uint32_t lane);
  // The replacements of the lane's patch act from the next step on.
  void switch_on(std::uint32_t lane) { values_.set(bases_[lane], lane, Logic::One); }

  // Runs the next cycle, which has this number in the test. Only the live lanes mean anything
  // afterwards.
  void step(std::uint32_t number, LaneOutcomes& outcomes);
  // Gives the live lanes their states back.
  void finish(const Rail& live);
  // The number of nodes that it has come to hold.
  [[nodiscard]] std::uint32_t size() const { return size_; }

 private:
  // A larger block keeps more of its values in registers, but is compiled again more often.
  static constexpr std::uint32_t kNodesInABlock = 512;

  enum class State : std::uint8_t { Outside, Waiting, Inside };
  struct Mark {
    Literal value = kFalse;        // What its readers read; kFalse until one needs it.
    std::uint32_t source = 0;      // The slot of an input or register, before any force.
    std::uint32_t first_mask = 0;  // In `masks_`; 0 for none.
    std::uint32_t first_hook = 0;  // In `hooks_`; 0 for none.
    State state = State::Outside;
    bool opened = false;
    bool driven = false;  // An instruction writes the slot, so it needs no tap.
    bool is_read_by_patch = false;
    bool is_wanted = false;  // It reaches no output, but a patch depends on it.
  };
  struct Mask {
    Force force;
    std::uint32_t slot = 0;  // It has the lanes of the force.
  };
  // One replacement of one lane's program.
  struct Hook {
    std::uint32_t node = 0;
    std::uint32_t lane = 0;
    std::uint32_t index = 0;
  };
  struct Copy {
    std::uint32_t lane = 0;
    std::uint32_t node = 0;  // Where it is first read.
    bool starts_unknown = false;
  };
  // A memory that is run by rows. It joins the cone as a whole, once one of its inputs differs.
  struct OpenMemory {
    RowMemory rows;
    bool is_open = false;
    netlist::Memory ports;  // With slots in place of nodes.
    std::size_t number = 0;
    Rail is_faulty{};  // For a memory without cells, these lanes have rows of their own.
  };
  struct Read {
    std::uint32_t node = 0;  // The first of its outputs.
    OpenMemory* memory = nullptr;
    std::size_t reader = 0;
  };

  // These are in cone.cpp, and grow the cone.
  std::uint32_t new_slots(std::uint32_t count = 1);
  Mark& touch(std::uint32_t node);
  Mark& place(std::uint32_t node, bool tapped);
  [[nodiscard]] bool is_followed(std::uint32_t node) const {
    return reach_.is_observable(node) || marks_[node].is_wanted;
  }
  [[nodiscard]] bool is_transparent(std::uint32_t node) const;
  [[nodiscard]] Literal past_buffers(Literal literal) const;
  Literal read(Literal literal);
  [[nodiscard]] Tap make_tap(std::uint32_t node, Literal literal) const;
  void refresh_taps();
  [[nodiscard]] bool stays_zero(Literal literal) const;
  [[nodiscard]] bool is_blocked(const Instruction& gate) const;
  void include(std::uint32_t node);
  bool open(std::uint32_t node);
  bool admits(const Tap& guard);
  void open_tripped_guards();
  void emit(std::uint32_t node);
  bool grow();
  Literal share(Literal literal) {
    gates_.share(slot_of(literal));
    return literal;
  }
  // The blocks that end a cycle for the registers of patches come after those of the nodes.
  [[nodiscard]] std::uint32_t first_edge_block() const { return block_of_.back() + 1; }
  void add_outside(std::vector<Instruction>& list, const Instruction& step);
  void run_gates(std::uint32_t first_node);

  // These are in cone_faults.cpp, and inject the faults.
  void add_masks();
  Literal apply_masks(std::uint32_t node, std::uint8_t pin, Literal value,
                      std::optional<std::uint32_t> out);
  void add_hooks();
  void want(std::uint32_t node);
  void add_patch_state(std::uint32_t lane);
  Literal translate(Literal literal, std::uint32_t lane);
  Instruction translate(const Instruction& step, std::uint32_t lane);
  void apply_hooks(std::uint32_t node);
  void start_copies();
  std::optional<std::uint32_t> update_copies();

  // These are in cone_memories.cpp.
  [[nodiscard]] std::uint32_t memory_of(std::uint32_t node) const {
    return by_rows_ ? graph_.memory_of[node] : 0;
  }
  void open_memory(std::uint32_t number);
  void read_memory(const Read& read);
  void flip_cell(std::uint32_t node, std::uint32_t lane);
  void write_memories();
  void save_memories(const Rail& live);
  void take_cells(OpenMemory& memory);

  // These are in cone_rows.cpp.
  [[nodiscard]] Rail lanes_that_differ(std::span<const netlist::Operand> nodes,
                                       std::span<const netlist::Operand> own) const;
  void read_rows(const Read& read);
  void write_rows(OpenMemory& memory);

  const Graph& graph_;
  const Reach& reach_;
  const GateOps& gate_ops_;
  const WordOps& word_ops_;
  std::span<const MemoryHistory> histories_;  // By memory, if they have no cells.
  std::vector<std::uint32_t> block_of_;       // By node. Each read of a memory starts a block.
  GoodSpan good_;
  std::uint32_t cycle_ = 0;
  std::uint32_t end_ = 0;
  std::uint32_t number_ = 0;  // That of the cycle in the test.
  Rail live_{};
  Rail evicted_{};
  std::vector<float> allowances_;  // By lane, if lanes can be evicted.
  bool started_ = false;
  std::span<const Lane> lanes_;

  std::vector<Mark> marks_;  // By node.
  std::vector<std::uint32_t> marked_;
  Values values_;
  std::uint32_t slots_ = 0;
  std::uint32_t size_ = 0;
  Agenda waiting_;
  std::vector<Tap> taps_;
  std::vector<Tap> moving_taps_;  // Those that change within these 64 cycles.
  std::vector<Instruction> latches_;
  std::vector<std::uint32_t> latched_;
  GateList gates_;
  std::vector<Instruction> fresh_;  // Those of the node that is joining.
  std::vector<Tap> guards_;
  OutputWatch outputs_;

  std::vector<Mask> masks_;
  std::vector<Hook> hooks_;
  std::vector<std::uint32_t> bases_;  // By lane: the first slot of its program.
  std::vector<Copy> copies_;
  std::vector<Instruction> copying_;  // By copy.
  // The number of steps that compute what the registers of patches hold next.
  std::uint32_t patch_edges_ = 0;

  bool by_rows_ = false;
  std::vector<std::optional<OpenMemory>> memories_;  // Each is made when it first opens.
  std::vector<Read> reads_;                          // By node.
};

}  // namespace fabfault::packed
