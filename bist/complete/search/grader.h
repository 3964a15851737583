// Fault-simulates each TC as soon as it is built, so that the search knows which faults are left.
#pragma once

#include <cstdint>
#include <vector>

#include "faults/fault_list.h"
#include "sim/packed/prepared.h"
#include "sim/test.h"

namespace fabfault::complete {

// A set of faults, as their positions in the universe in ascending order.
using FaultPositions = std::vector<std::uint32_t>;

FaultPositions without(const FaultPositions& all, const FaultPositions& some);
FaultPositions together(const FaultPositions& a, const FaultPositions& b);

// Which faults are worth simulating in a TC. Leaving one out only understates what the TC finds.
enum class GradingScope : std::uint8_t {
  All,
  // This leaves out the faults that reach much of a large chip. They are slow to simulate, and a
  // later TC is likely to detect them.
  Local,
  MemoryCells,
};

struct GradedTc {
  Test test;
  GradingScope scope = GradingScope::All;
  FaultPositions found;  // No earlier TC is known to detect these.
};

class Grader {
 public:
  Grader(const Device& device, Logic undriven);

  [[nodiscard]] const FaultList& universe() const { return universe_; }

  // Returns those of the candidates that the TC detects. Throws an InternalError if it does not
  // pass its fault-free run. Any thread may call it.
  [[nodiscard]] FaultPositions detect(const GradedTc& graded,
                                      const FaultPositions& candidates) const;

 private:
  [[nodiscard]] FaultPositions within(GradingScope scope, const packed::PreparedTest& prepared,
                                      const FaultPositions& candidates) const;

  const Device& device_;
  Logic undriven_;
  FaultList universe_;
};

}  // namespace fabfault::complete
