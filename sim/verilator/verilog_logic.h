// The operations of a flat test as Verilog, for the engine's model and for export.
#pragma once

#include <functional>
#include <set>
#include <span>
#include <string>
#include <vector>

#include "sim/lower/lowered.h"

namespace fabfault::verilator {

using netlist::Op;
using netlist::Operand;
using netlist::OpKind;
using netlist::Signal;

// Hands out legal identifiers, each once, as close to users' names as they can be.
class Identifiers {
 public:
  std::string take(std::string_view wish);

 private:
  std::set<std::string> taken_;
};

// A signal that can be undriven or in conflict is two wires: "can be 0" and "can be 1". All else is
// one, with Verilog's own X.
class VerilogLogic {
 public:
  // A signal with a name is declared by the caller if it is a source, and under that name
  // otherwise.
  VerilogLogic(const netlist::OpList& ops, std::vector<std::string> names,
               Identifiers& identifiers);

  [[nodiscard]] bool has_two_rails(Signal signal) const { return !zero_rails_[signal].empty(); }
  [[nodiscard]] std::string value(Operand operand) const;
  [[nodiscard]] std::string can_be(Operand operand, bool level) const;
  // Of a combinational operation with one rail.
  [[nodiscard]] std::string expression(Signal signal) const;

  void declare_wires(std::string& text) const;
  // Assigns all but the registers. `wrap` may change the expression of a Pin.
  using WrapPin = std::function<std::string(Signal pin, const std::string& expression)>;
  void assign_logic(const WrapPin& wrap, std::string& text) const;

  // Registers that take the rising edge of the tester's clock, and show their controls at once.
  void add_clocked_registers(std::string& text);
  // Registers that update once a round. Returns the statements that end a round, and the expression
  // that tells whether that would change a register.
  struct Rounds {
    std::string update;
    std::string busy;
  };
  Rounds add_round_registers(std::string& text);

  // The OR of many terms, through wires that keep each expression shallow.
  std::string any_of(std::vector<std::string> terms, std::string& text);

 private:
  [[nodiscard]] std::string rail(const Op& op, bool level) const;
  [[nodiscard]] std::string controlled(const Op& op, std::string otherwise) const;
  std::string add_register(std::string_view role, Signal of, Logic start, std::string& text);

  const netlist::OpList& ops_;
  Identifiers& identifiers_;
  std::vector<std::string> names_;       // With two rails, that for "can be 1".
  std::vector<std::string> zero_rails_;  // Empty for one rail.
};

}  // namespace fabfault::verilator
