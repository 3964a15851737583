// A user's design as a netlist. Each stem and each branch is a pin, where a fault can take hold.
#pragma once

#include <span>
#include <vector>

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
  enum class Use : std::uint8_t { Simulation, Proof };

  explicit LoweredDesign(const DesignTest& its_test, Use use = Use::Simulation);

  void make_patch(FaultSet faults, netlist::Patch& patch) const override;
  [[nodiscard]] std::vector<netlist::Signal> readable() const override;

  // The stems are consecutive signals, in the order of their nets.
  [[nodiscard]] netlist::Signal stem(NetId net) const { return source_count + net.index(); }
  // The pin that a stuck-at fault is on.
  [[nodiscard]] netlist::Signal pin_of(StuckLine fault) const {
    return fault.reader.valid() ? read_[fault.reader.index()] : stem(fault.net);
  }

  const DesignTest& test;

 private:
  [[nodiscard]] netlist::Signal driver(NetId net) const { return ops[stem(net)].in[0].signal(); }
  netlist::Signal add_pin(netlist::Signal wire);
  void add_drivers();
  void guard_two_way_outputs();
  void expose_clocks_and_buses();
  void reroute(netlist::Signal pin, netlist::Signal faulty, netlist::Patch& patch) const;
  void add_bridges(FaultSet faults, netlist::Patch& patch) const;
  [[nodiscard]] SignalNames make_names() const override;

  std::vector<netlist::Signal> read_;  // By reader.
};

}  // namespace fabfault
