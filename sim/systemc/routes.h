// Follows the wires of a configured, possibly faulty fabric from each reader back to its source.
#pragma once

#include <cstdint>
#include <vector>

#include "faults/fault.h"
#include "sim/systemc/level.h"
#include "sim/systemc/terminals.h"

namespace fabfault::systemc {

struct Source {
  enum class Kind : std::uint8_t { Constant, Driver, Bus, Short };

  Kind kind = Kind::Constant;
  std::uint32_t index = 0;           // Into Terminals::drivers, Routes::buses or Routes::shorts.
  Level constant = Level::Undriven;  // 0, 1, X or undriven.
};

// A group of wires that bridges and stuck-on switches tie together.
struct Short {
  std::vector<Source> arriving;
  bool wired_and = false;
  bool wired_or = false;
};

struct Routes {
  std::vector<Source> read;                       // For each of Terminals::readers.
  std::vector<std::vector<std::uint32_t>> buses;  // The drivers of each.
  std::vector<Short> shorts;
};

Routes trace_routes(const Device& device, const Configuration& configuration,
                    const Terminals& terminals, FaultSet faults);

}  // namespace fabfault::systemc
