// A design with all that a campaign needs to know about how it is run.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

#include "netlist/design/design.h"
#include "netlist/output.h"
#include "sim/engine.h"
#include "sim/stimulus/logic_table.h"

namespace fabfault {

constexpr std::uint32_t kMostVectors = 100'000'000;
constexpr std::uint64_t kMostPortValues = 4'000'000'000;

// Every input and output is kept for every cycle, so a design with many gets fewer.
inline std::uint32_t most_vectors(const Design& design) {
  const std::uint64_t ports =
      std::max<std::size_t>(design.inputs.size() + design.outputs.size(), 1);
  return static_cast<std::uint32_t>(std::min<std::uint64_t>(kMostVectors, kMostPortValues / ports));
}

struct DesignTest {
  Design design;
  LogicTable vectors;             // A column for each input, and at least one cycle.
  Logic init = Logic::X;          // For the registers that declare no start value.
  std::vector<OutputRole> roles;  // By output.
  // By output: the cycles in which it is read, in order. Either level is empty for all cycles.
  std::vector<std::vector<CycleRange>> cycles_read;

  [[nodiscard]] netlist::OutputPort port(std::size_t output, netlist::Signal signal = 0) const {
    return {signal, roles[output],
            cycles_read.empty() ? std::vector<CycleRange>() : cycles_read[output]};
  }

  [[nodiscard]] bool has_alarms() const {
    return std::any_of(roles.begin(), roles.end(), is_alarm);
  }
  [[nodiscard]] Logic start_of(NetId register_net) const {
    const Logic declared = design.register_of(register_net).start;
    return declared == Logic::X ? init : declared;
  }
};

}  // namespace fabfault
