// Structural equivalence of a design's stuck-at faults. docs/designs.md gives the rule.
#pragma once

#include <cstdint>
#include <vector>

#include "faults/fault_list.h"
#include "netlist/design/fanout.h"

namespace fabfault {

// The classes of all stuck-at faults of a design, including those on lines that no user may name.
class Equivalences {
 public:
  // Keeps references to both.
  Equivalences(const Design& design, const Fanout& fanout);

  // The numbers of classes are below this, and not every one is used.
  [[nodiscard]] std::size_t size() const { return classes_.size(); }
  [[nodiscard]] std::uint32_t class_of(StuckLine fault) const { return classes_[number_of(fault)]; }
  // The member that is nearest to the outputs.
  [[nodiscard]] StuckLine last_of(std::uint32_t fault_class) const;
  // Whether the fault is on a pin, and equivalent to a fault on the output of that pin's gate.
  [[nodiscard]] bool decides_its_gate(StuckLine fault) const { return decides_[number_of(fault)]; }

 private:
  [[nodiscard]] std::uint32_t number_of(StuckLine fault) const;

  const Design& design_;
  const Fanout& fanout_;
  // By the number of a fault. A class has the number of its last member.
  std::vector<bool> decides_;
  std::vector<std::uint32_t> classes_;
};

// For each fault, the position of the first in the list that is equivalent to it: its own if no
// earlier one is. Only single stuck-at faults have equivalents.
std::vector<std::uint32_t> first_equivalents(const Design& design, const Fanout& fanout,
                                             const FaultList& faults);

}  // namespace fabfault
