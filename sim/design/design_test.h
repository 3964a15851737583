// A design with all that a campaign needs to know about how it is run.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

#include "netlist/design/design.h"
#include "sim/engine.h"

namespace fabfault {

constexpr std::uint32_t kMostVectors = 100'000'000;
constexpr std::uint64_t kMostPortValues = 4'000'000'000;

// Every input and output is kept for every cycle, so a design with many gets fewer.
inline std::uint32_t most_vectors(const Design& design) {
  const std::uint64_t ports =
      std::max<std::size_t>(design.inputs.size() + design.outputs.size(), 1);
  return static_cast<std::uint32_t>(std::min<std::uint64_t>(kMostVectors, kMostPortValues / ports));
}

// The values of some signals, one row a cycle.
struct LogicTable {
  std::size_t columns = 0;
  std::uint32_t cycles = 0;
  std::vector<Logic> values;  // Row by row.

  // `cycle` counts from 1.
  [[nodiscard]] std::span<const Logic> row(std::uint32_t cycle) const {
    return {values.data() + (cycle - 1) * columns, columns};
  }
  friend bool operator==(const LogicTable&, const LogicTable&) = default;
};

inline LogicTable table_of(const Responses& waves, std::uint32_t cycles) {
  LogicTable table{waves.size(), cycles};
  for (std::uint32_t done = 0; done < cycles; ++done) {
    for (const std::vector<Logic>& wave : waves) table.values.push_back(wave[done]);
  }
  return table;
}

// An alarm is raised when it takes its active level where the good run has the other. A probe is
// raised by any known difference. Neither ever detects a fault.
enum class OutputRole : std::uint8_t { Observed, Probe, Ignored, AlarmHigh, AlarmLow };

constexpr bool is_alarm(OutputRole role) {
  return role != OutputRole::Observed && role != OutputRole::Ignored;
}

// Whether a known difference from `good` raises the output. Silencing an alarm does not.
constexpr bool can_be_raised(OutputRole role, Logic good) {
  return role == OutputRole::Probe || (role == OutputRole::AlarmHigh && good == Logic::Zero) ||
         (role == OutputRole::AlarmLow && good == Logic::One);
}

struct DesignTest {
  Design design;
  LogicTable vectors;             // A column for each input, and at least one cycle.
  Logic init = Logic::X;          // For the registers that declare no start value.
  std::vector<OutputRole> roles;  // By output.

  [[nodiscard]] bool has_alarms() const {
    return std::any_of(roles.begin(), roles.end(), is_alarm);
  }
  [[nodiscard]] Logic start_of(NetId register_net) const {
    const Logic declared = design.register_of(register_net).start;
    return declared == Logic::X ? init : declared;
  }
};

// An engine for one test. It works on the threads of the calling TBB arena.
class DesignEngine {
 public:
  virtual ~DesignEngine() = default;

  // A column for each output, whatever its role.
  virtual LogicTable run_fault_free() = 0;

  // One outcome for each fault. A run ends once `detected_in` is known, and `alarm_in` too if
  // there are alarm outputs.
  virtual std::vector<Outcome> run(const FaultList& faults, const Tick& tick) = 0;
};

}  // namespace fabfault
