// Turns the operations of a netlist into three-input gates that give the same values, X and
// undriven included. A register becomes logic around the value that it stores.
#pragma once

#include <span>
#include <vector>

#include "netlist/op.h"
#include "sim/packed/vector/instruction.h"

namespace fabfault::packed {

class GateBuilder {
 public:
  // The gates are appended to `gates`. Their slots follow those for which `floats` says whether
  // they can be undriven. Keeps references to both.
  GateBuilder(std::vector<Instruction>& gates, const std::vector<bool>& floats)
      : gates_(gates), earlier_floats_(floats) {}

  [[nodiscard]] std::uint32_t slots() const {
    return static_cast<std::uint32_t>(earlier_floats_.size() + floats_.size());
  }
  [[nodiscard]] bool may_float(Literal literal) const {
    const std::size_t slot = slot_of(literal);
    return slot < earlier_floats_.size() ? earlier_floats_[slot]
                                         : floats_[slot - earlier_floats_.size()];
  }
  // Whether a gate reads a constant X or a constant undriven.
  [[nodiscard]] bool needs_two_rails() const { return needs_two_rails_; }

  // A slot that no gate writes.
  Literal add_slot(bool may_float = false);
  // This always makes a gate, whereas the other methods fold constants.
  Literal add(Operation operation, Literal a, Literal b = kTrue, Literal c = kTrue);
  // A combinational operation on these operands.
  Literal logic(netlist::OpKind kind, std::span<const Literal> in);
  Literal mux(Literal select, Literal low, Literal high);
  // What a register shows, or stores at the edge, if it would be `otherwise` without its controls.
  Literal controlled(std::span<const Literal> controls, Literal otherwise);

 private:
  Literal combine(Operation operation, std::span<const Literal> in, bool inverts);
  Literal or_else(Literal value, Literal otherwise);
  Literal merge(Literal a, Literal b);

  std::vector<Instruction>& gates_;
  const std::vector<bool>& earlier_floats_;
  std::vector<bool> floats_;
  std::vector<Literal> operands_;
  bool needs_two_rails_ = false;
};

}  // namespace fabfault::packed
