// What the structure of a circuit says about each of its signals.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "sim/lower/circuit.h"
#include "support/adjacency.h"

namespace fabfault::packed {

using netlist::Signal;

// A set of these flags says when in a cycle a signal can change.
enum Timing : std::uint8_t {
  WithInputs = 1,  // Once, when the inputs change.
  AtEdge = 2,      // Once, in the round after the rising edge.
  AnyRound = 4,
};

// Whether the sampled values of a signal with this timing show every value that it ever has.
constexpr bool is_glitch_free(std::uint8_t timing) {
  return timing <= AtEdge;
}

struct SignalFacts {
  std::uint32_t component = 0;  // Never less than that of anything that the signal depends on.
  std::uint8_t timing = 0;
  std::uint8_t reset_timing = 0;       // That of the set/reset pins that it reaches within a round.
  std::optional<bool> clock_inverted;  // Only for the tester's clock, or a copy of it.
  bool feeds_reset = false;            // There is such a pin.
  bool observable = false;             // It reaches an observed output.
  bool needs_rounds = false;           // It reaches something that sampled values cannot describe.
  bool after_pin = false;              // It depends on a pin, so a fault could change it.
  bool looped = false;                 // A register that depends on itself.
  bool on_loop = false;                // A combinational one.
  bool transparent = false;            // A pin whose wire is never undriven.
};

// Whether this operand rises exactly when the tester's clock does.
inline bool is_tester_clock(netlist::Operand operand, const std::vector<SignalFacts>& facts) {
  return operand.signal() < facts.size() &&
         facts[operand.signal()].clock_inverted == (operand.inverted() != 0);
}

struct Analysis {
  explicit Analysis(const netlist::Circuit& circuit);

  std::vector<SignalFacts> facts;
  Adjacency<Signal> readers;
  std::vector<Signal> registers;
  // The looped registers that feed other registers or run free. They are found cycle by cycle.
  std::vector<Signal> state_machines;

  // An order in which everything follows its operands, except for looped registers and
  // combinational loops; each signal's rank in it; and the ranks of its observable readers.
  std::vector<Signal> by_rank;
  std::vector<std::uint32_t> rank;
  Adjacency<std::uint32_t> reader_ranks;

  // For each signal, one that has the same values without a fault. The tiles of a self-test mostly
  // repeat one another, so the good run needs only a few of them.
  std::vector<Signal> twins;
};

}  // namespace fabfault::packed
