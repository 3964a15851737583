// When in a cycle each signal can change, and how each register is clocked.
//
// docs/fault-model.md defines a cycle as three settles of several rounds each. A cycle-based
// simulation instead evaluates the logic once, with the clock low, and then clocks every register.
// This analysis finds where the two give the same samples.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "netlist/patch.h"

namespace fabfault::netlist {

// A set of these flags says when in a cycle a signal can change.
enum Timing : std::uint8_t {
  WithInputs = 1,  // Once, when the inputs change.
  AtEdge = 2,      // Once, in the round after the rising edge.
  AnyRound = 4,
};

// Whether the sampled values of a signal with this timing show every value that it ever has.
constexpr bool is_glitch_free(unsigned timing) {
  return timing <= AtEdge;
}

// What makes a register change. A cycle-based simulation is exact for all but the last.
enum class Clocking : std::uint8_t {
  // The rising edge of the tester's clock, and nothing else.
  Plain,
  // That edge, and a set or reset that cannot glitch.
  Controlled,
  // That edge, and a set or reset from a reset synchroniser. Such a control changes both after the
  // edge and with the inputs, but the inputs can only assert it, so no pulse escapes the samples.
  Synchronised,
  // No edge, since its clock pin is tied off, and at most a set or reset that cannot glitch.
  Unclocked,
  // Any other clock, or a control that may pulse between two samples.
  Irregular,
};

class ClockAnalysis {
 public:
  struct Facts {
    std::uint8_t timing = 0;
    // The timing of the asynchronous controls of observable registers that the signal reaches
    // within a round. It is empty if there are none.
    std::optional<std::uint8_t> control_timing;
    std::optional<bool> clock_inverted;  // Only the tester's clock and its copies have this.
    bool observable = false;             // It reaches an output that is not ignored.
    bool on_loop = false;                // It is on a combinational loop.
    // It depends on no irregular register and on no loop, however many cycles back.
    bool synchronous = true;
    // Within a round it reaches the clock, or a control, of a synchronous register.
    bool steers_clock = false;
    bool steers_control = false;
  };

  // Keeps the reference.
  explicit ClockAnalysis(const Netlist& netlist);

  const Facts& operator[](Signal signal) const { return facts_[signal]; }
  // Each signal follows its operands, and a register its controls, unless they form a loop.
  [[nodiscard]] std::span<const Signal> order() const { return order_; }
  [[nodiscard]] std::span<const Signal> registers() const { return registers_; }
  [[nodiscard]] bool is_wholly_synchronous() const { return is_wholly_synchronous_; }
  [[nodiscard]] bool has_synchronous_outputs() const { return has_synchronous_outputs_; }

  // The register may be a patch's. It is irregular if the patch makes its clock or its controls.
  [[nodiscard]] Clocking clocking_of(const Op& op) const;
  // Whether the signal is a constant 0 or 1, the tester's clock or its inverse. It then has no edge
  // while the inputs change.
  [[nodiscard]] bool rests_with_the_clock(Signal signal) const;
  // Whether this operand rises exactly when the tester's clock does.
  [[nodiscard]] bool is_tester_clock(Operand operand) const {
    return operand.signal() < facts_.size() &&
           facts_[operand.signal()].clock_inverted == (operand.inverted() != 0);
  }
  // Whether each register of the patch has the tester's clock and controls that cannot glitch, and
  // reads only what comes before it. It assumes that the patch changes nothing that it reads.
  [[nodiscard]] bool is_synchronous_pipeline(const Patch& patch) const;

 private:
  [[nodiscard]] std::uint8_t timing_of_register(const Op& op) const {
    return is_tester_clock(op.in[Clock]) && !op.has_controls() ? AtEdge : AnyRound;
  }
  void find_timing(std::span<const Signal> order);
  void find_control_timing(std::span<const Signal> order);
  void find_synchronous_part();
  [[nodiscard]] std::uint8_t timing_of_controls(const Op& op) const;
  [[nodiscard]] bool is_synchronised(const Op& op) const;

  const OpList& ops_;
  std::vector<Facts> facts_;
  std::vector<Signal> order_;
  std::vector<Signal> registers_;
  bool is_wholly_synchronous_ = true;
  bool has_synchronous_outputs_ = true;
};

}  // namespace fabfault::netlist
