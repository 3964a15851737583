// Simulates up to kLanes faults, one a lane, on only the nodes that they have disturbed.
//
// The cone is a straight list of instructions. What it reads from outside is tapped from the good
// run. A node of the cone whose readers are not all in it is guarded: once it leaves its fault-free
// value it is opened, and they join.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "sim/packed/design/lane_kernels.h"
#include "sim/packed/design/reach.h"
#include "support/agenda.h"

namespace fabfault::packed::design {

// One per thread. Cycles are lanes of the good window.
class Cone {
 public:
  struct LaneForce {
    Force force;
    std::uint32_t lane = 0;
  };

  Cone(const Graph& graph, const Reach& reach, const LaneKernels& kernels);

  // Starts again before `cycle`, with all registers at their fault-free values.
  void start(const Values& good, std::uint32_t cycle, bool ternary, std::span<LaneForce> forces);
  // Lets a register differ. It must come before the first step.
  void carry(std::uint32_t register_node);
  // For a carried register: what it holds when the next cycle begins.
  void set_state(std::uint32_t register_node, std::uint32_t lane, Logic value);
  void flip(std::uint32_t register_node, std::uint32_t lane);

  // The next cycle. Only the `live` lanes mean anything afterwards, and they may never grow.
  void step(const Rail& live);
  [[nodiscard]] Symptoms at_outputs() const { return observe(observed_); }
  // Only those that a difference would raise in this cycle are looked at.
  [[nodiscard]] Symptoms at_alarms();

  // What the last cycle left in registers, where the good run left something else.
  using Visit = std::function<void(std::uint32_t lane, std::uint32_t register_node, Logic value)>;
  void visit_deviations(const Rail& live, const Visit& visit) const;

 private:
  enum class State : std::uint8_t { Outside, Waiting, Inside };
  struct Mark {
    Literal value = kFalse;        // What its readers read; kFalse until one needs it.
    std::uint32_t source = 0;      // The slot of an input or register, before any force.
    std::uint32_t first_mask = 0;  // In `masks_`; 0 for none.
    State state = State::Outside;
    bool opened = false;
    bool driven = false;  // An instruction writes the slot, so it needs no tap.
  };
  struct Mask {
    Force force;
    std::uint32_t slot = 0;  // It has the lanes of the force.
  };

  std::uint32_t new_slot();
  Mark& place(std::uint32_t node, bool tapped);
  void add_masks(std::span<LaneForce> forces);
  [[nodiscard]] Tap make_tap(std::uint32_t node, Literal literal) const;
  void add_tap(std::uint32_t node, std::uint32_t slot);
  void refresh_taps();

  [[nodiscard]] bool stays_zero(Literal literal) const;
  [[nodiscard]] bool is_blocked(const Instruction& gate) const;
  void include(std::uint32_t node);
  bool open(std::uint32_t node);
  void open_tripped_guards(const Rail& live);
  Literal apply_masks(std::uint32_t node, std::uint8_t pin, Literal value, std::uint32_t out);
  void emit(std::uint32_t node);
  bool grow(const Rail& live);
  void merge_fresh();
  [[nodiscard]] Symptoms observe(std::span<const Tap> taps) const;

  const Graph& graph_;
  const Reach& reach_;
  const LaneKernels& kernels_;
  const Values* good_ = nullptr;
  std::uint32_t cycle_ = 0;
  bool started_ = false;

  std::vector<Mark> marks_;  // By node.
  std::vector<std::uint32_t> marked_;
  std::vector<Mask> masks_;
  Values values_;
  std::uint32_t slots_ = 0;
  Agenda waiting_;

  std::vector<Tap> taps_;
  std::vector<Tap> moving_taps_;  // Those that change within these 64 cycles.
  std::vector<Instruction> latches_;
  std::vector<std::uint32_t> latched_;
  // In order of their nodes, which the second of each pair lists.
  std::vector<Instruction> gates_;
  std::vector<std::uint32_t> gate_nodes_;
  std::vector<Instruction> fresh_;
  std::vector<std::uint32_t> fresh_nodes_;
  std::vector<Tap> guards_;
  std::vector<Tap> observed_;
  std::vector<Tap> alarms_;
  std::vector<Tap> resting_alarms_;
};

}  // namespace fabfault::packed::design
