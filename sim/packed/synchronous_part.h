// The part of a circuit in which one evaluation a cycle gives what the rounds give: every register
// takes the tester's clock or none, and no set/reset can glitch.
#pragma once

#include "sim/lower/patch.h"
#include "sim/packed/analysis.h"

namespace fabfault::packed {

class SynchronousPart {
 public:
  // Keeps references to its arguments.
  SynchronousPart(const netlist::Circuit& circuit, const Analysis& analysis);

  // Whether all that the outputs depend on is still synchronous with this patch.
  [[nodiscard]] bool admits(const netlist::Patch& patch) const;

 private:
  [[nodiscard]] bool is_steady(const netlist::Op& op) const;
  [[nodiscard]] bool admits(const netlist::Op& op) const;
  [[nodiscard]] bool is_inside(Signal signal) const {
    return signal >= is_outside_.size() || !is_outside_[signal];
  }

  const netlist::Circuit& circuit_;
  const Analysis& analysis_;
  std::vector<bool> is_outside_;  // By signal: it depends on another kind of register.
  std::vector<bool> steers_;      // By signal: it reaches a clock or a set/reset within a round.
  bool holds_all_outputs_ = false;
};

}  // namespace fabfault::packed
