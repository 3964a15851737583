// How Yosys writes constants, gate primitives and the many forms of a flip-flop.
#pragma once

#include <functional>
#include <string_view>
#include <vector>

#include "netlist/formats/verilog/storage.h"
#include "netlist/formats/verilog/yosys_json.h"

namespace fabfault::verilog {

// Gives the nodes on a pin of a cell, or none if it has no such pin.
using PinReader = std::function<Word(const char* name)>;

bool is_flip_flop(std::string_view type);
bool is_output_pin(std::string_view type, std::string_view pin);
// The node for a digit of a constant.
Node constant_of(char digit);

// It is absent if the cell has no such pin.
Level level_of(const YosysValue& cell, const PinReader& pin, const char* name);
// The pins of each of the cell's bits.
std::vector<FlipFlopPins> flip_flop_bits(const YosysValue& cell, const PinReader& pin);
// The gate for an instance of a module whose name starts with kGateModule.
Node gate_primitive(GateGraph& graph, std::string_view type, const PinReader& pin);

}  // namespace fabfault::verilog
