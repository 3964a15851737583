// The modules of a user's design or a harness. Each gate and register has one output, number 0.
#pragma once

#include <optional>
#include <vector>

#include "netlist/design/design.h"
#include "sim/systemc/board.h"
#include "sim/systemc/register.h"

namespace fabfault::systemc {

// Any gate but a cover or a bus.
class PrimitiveGate : public Cell {
 public:
  PrimitiveGate(const sc_core::sc_module_name& name, const Driver& driver);

 private:
  void evaluate() override;
  [[nodiscard]] Logic function() const;
  [[nodiscard]] Logic decided_by(Logic dominant) const;
  [[nodiscard]] Logic parity() const;

  DriverKind kind_;
};

// A cover with too many pins for a table. It is known where one of its cubes is certain to match,
// or none can.
class WideCover : public Cell {
 public:
  WideCover(const sc_core::sc_module_name& name, const Cover& cover, std::size_t pins);

 private:
  void evaluate() override;

  const Cover& cover_;
};

// Its inputs are an enable and a value for each driver.
class TriStateBus : public Cell {
 public:
  TriStateBus(const sc_core::sc_module_name& name, const Driver& driver);

 private:
  void evaluate() override;

  Logic pull_;
};

// A flip-flop or a latch. Its inputs are the register's pins, and then the design's clock if it has
// no pin for one.
class DesignFlipFlop : public Cell {
 public:
  DesignFlipFlop(const sc_core::sc_module_name& name, const fabfault::Register& kind,
                 std::size_t pins, Logic start, RegisterBank& registers);

  void flip() { state_.flip(); }
  void take_edges_by(EdgeRule rule) { state_.take_edges_by(rule); }

 private:
  void evaluate() override;
  [[nodiscard]] Logic asserted(Control control, std::size_t input) const;

  fabfault::Register kind_;
  Register state_;
  std::optional<Register> last_clock_;  // Only a flip-flop that takes new data has it.
};

// All the bridges of a fault, with one output for each group of nets.
class Bridges : public Cell {
 public:
  struct Group {
    Logic dominant = Logic::Zero;
    std::vector<Signal*> arriving;
  };

  explicit Bridges(const sc_core::sc_module_name& name) : Cell(name, 0, 0) {}

  void join(std::vector<Group> groups);

 private:
  void evaluate() override;

  std::vector<Group> groups_;
};

// Adds the module for the gate or register that drives a net, and leaves its inputs unconnected.
// `start` is for a register.
Cell& add_logic_cell(Board& board, const Design& design, NetId net, Logic start);

}  // namespace fabfault::systemc
