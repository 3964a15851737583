// One run of a lowered test, settle by settle, with every signal open to view.
#pragma once

#include <span>
#include <vector>

#include "netlist/levels.h"
#include "sim/lower/lowered.h"
#include "support/graph/adjacency.h"
#include "support/graph/agenda.h"
#include "support/graph/strong_components.h"

namespace fabfault::stepping {

using netlist::Levels;
using netlist::Op;
using netlist::Operand;
using netlist::OperandLevels;
using netlist::OpKind;
using netlist::Signal;

// The settles of a cycle. The outputs are sampled after the first.
enum class Moment : std::uint8_t { Inputs, Rise, Fall };
inline constexpr std::array kMoments = {Moment::Inputs, Moment::Rise, Moment::Fall};

class Stepper {
 public:
  // Keeps a reference to the test.
  Stepper(const LoweredTest& test, const netlist::Patch& patch);

  void settle(std::uint32_t cycle, Moment moment);

  // With the patch's.
  [[nodiscard]] const netlist::OpList& ops() const { return ops_; }
  [[nodiscard]] std::span<const Levels> values() const { return values_; }
  [[nodiscard]] Levels value(Operand operand) const {
    return invert_if(values_[operand.signal()], operand.inverted() != 0);
  }
  // Each signal after its operands, except on a loop or across a register.
  [[nodiscard]] std::span<const Signal> order() const { return sorted_.order; }
  [[nodiscard]] std::span<const Signal> readers(Signal signal) const { return readers_[signal]; }
  [[nodiscard]] bool is_on_loop(Signal signal) const { return sorted_.on_cycle[signal]; }

 private:
  struct Memory {
    Signal signal = 0;
    OperandLevels before{};  // In the previous round.
    int changes = 0;         // In this settle.
  };

  [[nodiscard]] OperandLevels operands(Signal signal) const {
    return netlist::operand_levels(ops_[signal], [&](Signal operand) { return values_[operand]; });
  }
  void write(Signal signal, Levels value);
  void evaluate_loop(std::span<const Signal> members);
  void evaluate_logic();
  bool update_registers();

  const LoweredTest& test_;
  netlist::OpList ops_;
  std::vector<netlist::Patch::Flip> flips_;
  StrongComponents sorted_;
  Adjacency<Signal> readers_;
  Agenda due_;  // Components, by where they start in the order.
  std::vector<Levels> values_;
  std::vector<Memory> registers_;
  bool is_first_round_ = true;
};

}  // namespace fabfault::stepping
