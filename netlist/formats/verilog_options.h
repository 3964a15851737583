// What the user says about how to read Verilog, and what came of reading it.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

namespace fabfault {

using NamedValues = std::map<std::string, std::string>;

struct VerilogOptions {
  NamedValues parameters;  // Of the top module, each as a Verilog constant.
  NamedValues defines = {{"SYNTHESIS", "1"}};
  std::vector<std::string> includes;  // Folders, searched after that of the including file.
  std::vector<std::string> liberty;   // Cell libraries.
  std::uint32_t ram_cells = 4096;     // A memory with more cells is a primitive, and not registers.

  friend bool operator==(const VerilogOptions&, const VerilogOptions&) = default;
};

struct VerilogPort {
  enum class Direction : std::uint8_t { Input, Output, TwoWay };

  std::string name;
  Direction direction = Direction::Input;
  std::size_t width = 1;
};

struct Elaboration {
  std::string front_end;  // Such as "Yosys 0.69 with read_slang".
  std::string top;
  // In the order of their declaration. The design's inputs and outputs follow that order, each port
  // from its leftmost bit. A two-way port is among both, and a clock without a column in neither.
  std::vector<VerilogPort> ports;
  NamedValues parameters;  // All those of the top module: whole numbers in decimal, or else bits.
  // A digest of the sources, of all that they include or load, and of the options.
  std::string digest;
};

}  // namespace fabfault
