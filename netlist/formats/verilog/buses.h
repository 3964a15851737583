// Tri-state drivers, and the nets that they share. A driver alone is a bus with one pair of pins,
// and a z or a pull is one with none.
#pragma once

#include <optional>
#include <string_view>

#include "netlist/formats/verilog/operators.h"

namespace fabfault::verilog {

Node add_bus(GateGraph& graph, Word pins, Logic pull = Logic::X);

// Makes a z of each data input that is a constant X.
void release_unknowns(GateGraph& graph, Operands& operands);

// A multiplexer that can select a z drives only while it does not. Empty for any other operator.
std::optional<Word> build_tri_state(GateGraph& graph, std::string_view type,
                                    const Operands& operands);

// The net that has all these drivers, after the pair of pins in `first` if that is not empty. There
// is none if two of them always drive.
std::optional<Node> join_drivers(GateGraph& graph, Word first, const Word& drivers);

}  // namespace fabfault::verilog
