// A user's design as a netlist. Each stem and each branch is a pin, where a fault can take hold.
#pragma once

#include <span>
#include <vector>

#include "netlist/design/clock_gates.h"
#include "sim/design/design_test.h"
#include "sim/lower/lowered.h"

namespace fabfault {

netlist::Op register_op(const Register& kind, Logic start, std::span<const netlist::Operand> pins);

// Adds the operations of the gate or register that drives a net, whose pins read these operands.
// Only a register has a use for `start`.
netlist::Operand lower_driver(const Design& design, NetId net,
                              std::span<const netlist::Operand> pins, Logic start,
                              netlist::OpList& ops);

class LoweredDesign final : public LoweredTest {
 public:
  // A proof may cut the design at any net, so there even the only reader of a net gets a pin. It
  // knows nothing of edges or of floating, so there each pin of a clock or a bus is also an output.
  // Only Simulation gives the design's memories a register for each cell.
  enum class Use : std::uint8_t { Simulation, WithoutCells, Proof };

  explicit LoweredDesign(const DesignTest& its_test, Use use = Use::Simulation);

  void make_patch(FaultSet faults, netlist::Patch& patch) const override;
  [[nodiscard]] std::vector<netlist::Signal> readable() const override;
  [[nodiscard]] std::shared_ptr<const LoweredTest> with_cells(FaultSet cause) const override;
  // Whether a simulation needs the cells that this netlist lacks, since it is not synchronous.
  [[nodiscard]] bool needs_cells() const;

  // The stems are consecutive signals, in the order of their nets.
  [[nodiscard]] netlist::Signal stem(NetId net) const { return source_count + net.index(); }
  // The pin that a stuck-at fault is on.
  [[nodiscard]] netlist::Signal pin_of(StuckLine fault) const {
    return fault.reader.valid() ? read_[fault.reader.index()] : stem(fault.net);
  }

  // The value that the fault gives its pin. A gated clock has no edge at either level.
  [[nodiscard]] bool value_of(StuckLine stuck) const {
    return stuck.value && !gates_.is_pulse(stuck.net);
  }

  const DesignTest& test;

 private:
  // These three are in lowered_memories.cpp.
  struct MemoryPins;
  class MemoryLowering;
  class MemoryPatch;

  [[nodiscard]] netlist::Signal driver(NetId net) const { return ops[stem(net)].in[0].signal(); }
  netlist::Signal add_pin(netlist::Signal wire);
  void add_drivers(Use use);
  void guard_two_way_outputs();
  void expose_clocks_and_buses();
  void reroute(netlist::Signal pin, netlist::Signal faulty, netlist::Patch& patch) const;
  void add_bridges(FaultSet faults, netlist::Patch& patch) const;
  void add_memories(Use use);
  void add_memory_faults(FaultSet faults, netlist::Patch& patch) const;
  [[nodiscard]] SignalNames make_names() const override;

  // Except in a proof, the nets of a gate carry its enable, and its flip-flops read them as that.
  ClockGates gates_;
  std::vector<netlist::Signal> read_;         // By reader.
  std::vector<netlist::Signal> first_cells_;  // By memory, if its cells are registers.
  // Without those, a cell flips while this register is high. It is low unless it flips itself.
  netlist::Signal upset_pulse_ = netlist::kZero;
};

}  // namespace fabfault
