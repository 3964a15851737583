// Finds the usual clock gate: the AND of the design's one clock and of a latch that is open while
// that clock is low. Its flip-flops take one edge in each cycle in which the latch's data is 1 when
// the outputs are sampled, so a cycle-based simulation can treat the gate as their enable.
#pragma once

#include <map>
#include <optional>

#include "netlist/design/design.h"

namespace fabfault {

class ClockGates {
 public:
  struct Net {
    bool is_pulse =
        false;  // It is the gate or a buffer after it, and not the latch or one after that.
    std::uint32_t enable_pin = 0;  // The pin of its driver that does not read the clock.
  };

  // A gate counts only if nothing else reads its latch, and only the clock pins of rising-edge
  // flip-flops read its pulse. Any other stays ordinary logic.
  explicit ClockGates(const Design& design);

  [[nodiscard]] std::optional<Net> find(NetId net) const {
    const auto found = nets_.find(net);
    return found == nets_.end() ? std::nullopt : std::optional(found->second);
  }
  [[nodiscard]] bool is_pulse(NetId net) const { return find(net).value_or(Net()).is_pulse; }
  // Whether the net is that of a flip-flop behind a gate.
  [[nodiscard]] bool clocks(NetId net) const {
    return design_[net].kind == DriverKind::Register && design_.register_of(net).has_clock_pin &&
           is_pulse(design_.pins_of(net).back());
  }
  // Throws an InputError for a net of a gate, on which a bridge could make edges at any time.
  void refuse_bridge(NetId net) const;

 private:
  const Design& design_;
  std::map<NetId, Net> nets_;
};

}  // namespace fabfault
