// A fault as a change to a netlist: some new operations, and the pins that read them instead. The
// packed and Verilator engines know faults only in this form.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "netlist/netlist.h"

namespace fabfault::netlist {

struct Patch {
  // Some wires of one net, or an output of a site, carry `faulty` in place of `good`. There may be
  // no pin on them.
  struct Effect {
    Signal good = kUndriven;
    Signal faulty = kUndriven;
    PinRange pins;
  };
  // A register of the netlist is inverted just before the inputs of this cycle are applied.
  struct Flip {
    Signal signal = 0;
    std::uint32_t cycle = 0;
  };

  OpList ops;                 // They define the signals that follow the netlist's.
  std::vector<Signal> order;  // Those signals, each after its operands unless `cyclic`.
  bool cyclic = false;
  bool has_registers = false;  // If so, only a simulation can tell the values of the operations.
  // The effects act from this cycle on. If it is not the first, `present` is the operation that is
  // high from then on, and the effects depend on it.
  std::uint32_t onset = 1;
  Signal present = kOne;
  std::vector<Effect> effects;  // No pin is in two of them.
  std::vector<Flip> flips;
  std::vector<Memory> memories;  // Some of the operations may be these, which can be run by rows.

  // Calls `visit(pin, faulty)` for each pin that reads another signal than without the fault.
  template <typename Visit>
  void for_each_pin(const Netlist& netlist, Visit&& visit) const {
    for (const Effect& effect : effects) {
      for (const Signal pin : netlist.pins_in(effect.pins)) visit(pin, effect.faulty);
    }
  }

  // Whether the predicate holds for one of those pins, or for a register that flips.
  template <typename Predicate>
  [[nodiscard]] bool changes_any(const Netlist& netlist, Predicate&& counts) const {
    for (const Effect& effect : effects) {
      const std::span<const Signal> pins = netlist.pins_in(effect.pins);
      if (std::any_of(pins.begin(), pins.end(), counts)) return true;
    }
    return std::any_of(flips.begin(), flips.end(), [&](Flip flip) { return counts(flip.signal); });
  }

  // Whether the predicate holds for a signal of the netlist that the patch reads.
  template <typename Predicate>
  [[nodiscard]] bool reads_any(Predicate&& counts) const {
    const auto check = [&](Signal signal) { return signal < ops.first() && counts(signal); };
    for (const Signal signal : order) {
      for (const Operand operand : ops[signal].operands()) {
        if (check(operand.signal())) return true;
      }
    }
    return std::any_of(effects.begin(), effects.end(),
                       [&](const Effect& effect) { return check(effect.faulty); });
  }

  // Makes it the patch that changes nothing, and keeps its memory for the next fault.
  void clear(const Netlist& netlist) {
    ops.restart(netlist.ops.end());
    order.clear();
    cyclic = false;
    has_registers = false;
    onset = 1;
    present = kOne;
    effects.clear();
    flips.clear();
    memories.clear();
  }
};

// The netlist's operations with the patch's appended and connected. Flips are left to the caller.
OpList patched_ops(const Netlist& netlist, const Patch& patch);

}  // namespace fabfault::netlist
