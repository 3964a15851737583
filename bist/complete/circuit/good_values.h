// The fault-free values on the wires of a TC that is routed, but whose checkers are still blank.
#pragma once

#include <optional>

#include "bist/complete/routing/partial_configuration.h"
#include "sim/lower/lowered_fabric.h"
#include "sim/packed/good/good_run.h"
#include "sim/packed/prepared.h"

namespace fabfault::complete {

class GoodValues {
 public:
  // The TC must have at most 512 cycles. A value that depends on a checker means nothing yet.
  GoodValues(PartialConfiguration& partial, Logic undriven)
      : undriven_(undriven),
        fabric_(
            std::make_shared<LoweredFabric>(partial.graph().device(), partial.test(), undriven)),
        prepared_(fabric_),
        trace_(prepared_.good().window(0).front().trace),
        cycles_(partial.test().cycles),
        warm_(~packed::Rail::below(partial.graph().hints().warm_up)) {}

  // Every cycle is checked, except for those of the warm-up and the last one.
  [[nodiscard]] packed::Rail checked_cycles() const {
    return warm_ & packed::Rail::below(cycles_ - 1);
  }

  // Returns the cycles in which a pin on the wire reads 1, or nothing if it reads X after the
  // warm-up.
  [[nodiscard]] std::optional<packed::Rail> high_cycles(WireId wire) const {
    const auto& [low, high] = word_of(wire).can_be;
    const packed::Rail all = warm_ & packed::Rail::below(cycles_);
    const packed::Rail floating = ~(low | high) & all;
    if ((low & high & all).any() || (undriven_ == Logic::X && floating.any())) return std::nullopt;
    return undriven_ == Logic::One ? high | floating : high;
  }

  // Returns the wire's value in the last cycle, which is X if it is undriven then.
  [[nodiscard]] Logic final_value(WireId wire) const { return word_of(wire).at(cycles_ - 1); }

 private:
  [[nodiscard]] const packed::Word& word_of(WireId wire) const {
    return trace_.sampled(prepared_.good().slots()[fabric_->routing[wire].value]);
  }

  Logic undriven_;
  std::shared_ptr<const LoweredFabric> fabric_;
  packed::PreparedTest prepared_;
  const packed::Trace& trace_;
  std::uint32_t cycles_;
  packed::Rail warm_;
};

}  // namespace fabfault::complete
