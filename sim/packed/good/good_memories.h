// The memories of a graph in the fault-free run, where a lane is a cycle. They are read and written
// by rows, one cycle after another.
#pragma once

#include <span>
#include <vector>

#include "sim/packed/compile/graph.h"
#include "sim/packed/good/memory_history.h"

namespace fabfault::packed {

class GoodMemories {
 public:
  // Keeps the references. There is a history for each memory without cells, which it records.
  GoodMemories(const Graph& graph, Values& values, std::span<MemoryHistory> histories);

  // Their inputs lie before any buffers.
  [[nodiscard]] std::span<const netlist::Memory> ports() const { return ports_; }

  // The cycles count from the start of the test, and `state` is that of the graph's registers.
  // Sets the port's outputs in the cycle's lane.
  void read(std::size_t memory, std::size_t reader, std::uint32_t cycle,
            std::span<const Logic> state);
  // Goes through the edge at the end of the cycle, and sets the cells in all later lanes.
  void write(std::size_t memory, std::uint32_t cycle, std::span<Logic> state);

 private:
  [[nodiscard]] Logic value_in(std::uint32_t cycle, netlist::Operand node) const {
    return values_.at(node.code(), cycle % kLanes);
  }
  [[nodiscard]] Logic read_cells(const netlist::Memory& memory, RowAddress address,
                                 std::size_t column, std::span<const Logic> state) const;
  void write_cells(const netlist::Memory& memory, std::uint32_t cycle, std::span<Logic> state);

  const Graph& graph_;
  Values& values_;
  std::span<MemoryHistory> histories_;
  std::vector<netlist::Memory> ports_;
};

// Without a fault, a pin or a sink only passes its value on. The way ends at a memory's output.
Literal past_buffers(const Graph& graph, Literal literal);

}  // namespace fabfault::packed
