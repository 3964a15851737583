// The modules that surround the fabric. Each has one output, number 0.
#pragma once

#include <cstdint>
#include <vector>

#include "netlist/design/design.h"
#include "sim/systemc/cell.h"

namespace fabfault::systemc {

// The clock, or a column of the vectors.
class TesterPin : public Cell {
 public:
  explicit TesterPin(const sc_core::sc_module_name& name) : Cell(name, 0, 1) {}

  void apply(Logic value);

 private:
  void evaluate() override;

  Logic value_ = Logic::X;
};

// The tester's driver on a two-way pad. Its inputs are the enable and the value.
class TesterBuffer : public Cell {
 public:
  explicit TesterBuffer(const sc_core::sc_module_name& name);

 private:
  void evaluate() override { output(0).write(buffered(pin(0), pin(1))); }
};

// An input of the bench that reads a wire of the fabric.
class Probe : public Cell {
 public:
  Probe(const sc_core::sc_module_name& name, Logic undriven);

 private:
  void evaluate() override;
};

class CoverGate : public Cell {
 public:
  CoverGate(const sc_core::sc_module_name& name, const Cover& cover, std::size_t pins);

 private:
  // One bit for each input.
  struct Cube {
    std::uint32_t cared_for = 0;
    std::uint32_t ones = 0;
  };

  void evaluate() override;
  [[nodiscard]] Logic matches(std::uint32_t ones, std::uint32_t unknown) const;

  std::vector<Cube> cubes_;
  bool value_on_match_;
};

}  // namespace fabfault::systemc
