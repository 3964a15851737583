// The one form in which all logic is simulated. A configured fabric with its harness, and a user's
// design, are both lowered to it.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

#include "netlist/memory.h"
#include "netlist/op.h"
#include "netlist/output.h"

namespace fabfault::netlist {

// Positions in a netlist's list of pins.
struct PinRange {
  std::uint32_t first = 0;
  std::uint32_t end = 0;
};

struct Netlist {
  OpList ops;               // The sources come first, and the rest in no particular order.
  Signal source_count = 0;  // The sources are the constants, the tester's clock and the inputs.
  Signal cycle_bits = 0;    // The last so many sources count the cycles, the lowest bit first.
  std::vector<OutputPort> outputs;
  std::vector<Memory> memories;
  // By signal, if there are memories: 1 more than the position of the memory whose cells and read
  // trees it is part of, or 0.
  std::vector<std::uint32_t> memory_of;
  // The Pin operations at which a fault can take hold. Those that one fault changes together are
  // neighbours, so that a range names them.
  std::vector<Signal> pins;

  // Call it once, when the operations are complete. A memory whose cells other logic reads is left
  // out, and so remains ordinary registers.
  void set_memories(std::vector<Memory> found);
  // If so, all its memories have `contents`.
  [[nodiscard]] bool lacks_cells() const { return !memories.empty() && memories.front().contents; }
  [[nodiscard]] bool is_in_memory(Signal signal) const {
    return !memories.empty() && memory_of[signal] != 0;
  }

  [[nodiscard]] std::span<const Signal> pins_in(PinRange range) const {
    return {pins.data() + range.first, pins.data() + range.end};
  }
  // Appends a pin to the list, as a range of its own.
  PinRange list_pin(Signal pin) {
    pins.push_back(pin);
    const auto end = static_cast<std::uint32_t>(pins.size());
    return {end - 1, end};
  }

  [[nodiscard]] std::vector<Signal> output_signals() const {
    std::vector<Signal> signals;
    signals.reserve(outputs.size());
    for (const OutputPort& output : outputs) signals.push_back(output.signal);
    return signals;
  }
  [[nodiscard]] bool has_alarms() const {
    return std::any_of(outputs.begin(), outputs.end(),
                       [](const OutputPort& output) { return is_alarm(output.role); });
  }
};

}  // namespace fabfault::netlist
