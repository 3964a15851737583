// Fault simulation of TCs while they are being made.
#pragma once

#include <cstdint>
#include <vector>

#include "faults/fault_list.h"
#include "sim/packed/prepared_test.h"

namespace fabfault::complete {

// Positions in the universe, in ascending order.
using Faults = std::vector<std::uint32_t>;

Faults without(const Faults& all, const Faults& some);
Faults together(const Faults& a, const Faults& b);

// Which faults are worth simulating in a TC. Leaving one out only understates what the TC finds.
enum class Scope : std::uint8_t {
  All,
  // Not those that reach much of a large chip. They are slow, and cheap to find in another TC.
  Local,
  MemoryCells,
};

struct GradedTest {
  Test test;
  Scope scope = Scope::All;
  Faults found;  // No earlier TC is known to detect these.
};

class Grader {
 public:
  Grader(const Device& device, Logic undriven);

  [[nodiscard]] const FaultList& universe() const { return universe_; }

  // Those of the candidates that the TC detects. Throws an InternalError if it does not pass its
  // fault-free run. Any thread may call it.
  [[nodiscard]] Faults detect(const GradedTest& graded, const Faults& candidates) const;

 private:
  [[nodiscard]] Faults within(Scope scope, const packed::PreparedTest& prepared,
                              const Faults& candidates) const;

  const Device& device_;
  Logic undriven_;
  FaultList universe_;
};

}  // namespace fabfault::complete
