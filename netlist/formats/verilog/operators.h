// Yosys's word-wide operators as gates. The chapter "Word-level cells" of its manual defines them.
#pragma once

#include <optional>
#include <string_view>

#include "netlist/formats/verilog/gate_graph.h"

namespace fabfault::verilog {

// Those that an operator lacks are empty.
struct Operands {
  Word a;
  Word b;
  Word select;
  bool is_a_signed = false;
  bool is_b_signed = false;
  std::size_t width = 0;    // Of the result.
  bool is_written = false;  // It stands in the source, and is not part of what a process became.
};

// Empty for a type that is not known.
std::optional<Word> build_operator(GateGraph& graph, std::string_view type,
                                   const Operands& operands);

// The entry whose position is the value of `address`. Its length must be a power of two, and
// higher bits of the address are not looked at.
Node pick(GateGraph& graph, Word entries, const Word& address);
Node equals(GateGraph& graph, const Word& word, std::int64_t value);

}  // namespace fabfault::verilog
