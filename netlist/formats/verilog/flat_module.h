// A design as gates, with all the names that its source gives them, and how that becomes a Design.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "netlist/design/clock.h"
#include "netlist/formats/verilog/gate_graph.h"
#include "netlist/formats/verilog/preprocessor.h"

namespace fabfault::verilog {

struct NamedBit {
  // Where a net has several names, the first of these wins.
  enum class Rank : std::uint8_t { Input, Output, MemoryWord, Inner, InCell };

  std::string name;
  Node node = kUnknown;
  Rank rank = Rank::Inner;
  std::uint32_t line = 0;  // Of its declaration, if that is known.
};

using NodeMemory = PortedMemory<Node>;

struct FlatModule {
  GateGraph graph;
  std::vector<std::string> instances;
  std::vector<NamedBit> names;
  std::vector<NodeMemory> memories;  // Each of their nodes has a name.
  // Positions in `names`. The ports are in the order of their declaration, each from the left.
  std::vector<std::size_t> inputs;
  std::vector<std::size_t> outputs;
  std::vector<std::size_t> probes;  // These nets are kept as the outputs are.

  [[nodiscard]] std::vector<std::size_t> roots() const {
    std::vector<std::size_t> both = outputs;
    both.insert(both.end(), probes.begin(), probes.end());
    return both;
  }
};

// Keeps what the roots need. Throws an InputError with the
// line of anything among that which cannot be simulated.
Design make_design(FlatModule& module, const LineMap& map, const std::string& name,
                   const ClockChoice& clocks);

}  // namespace fabfault::verilog
