#include "sim/packed/good/good_memories.h"

#include <bit>
#include <utility>

namespace fabfault::packed {

using netlist::Memory;
using netlist::Operand;

Literal past_buffers(const Graph& graph, Literal literal) {
  const auto passes_on = [&](std::uint32_t node) {
    return node >= graph.first_gate && graph.nodes[node].is_buffer() && !graph.is_in_memory(node);
  };
  while (passes_on(slot_of(literal)))
    literal = invert_if(graph.nodes[slot_of(literal)].in[0], is_inverted(literal));
  return literal;
}

GoodMemories::GoodMemories(const Graph& graph, Values& values, std::span<MemoryHistory> histories)
    : graph_(graph), values_(values), histories_(histories), ports_(graph.memories) {
  for (Memory& memory : ports_) {
    Memory::for_each_port(memory, [&](Operand& port) {
      const Literal value = past_buffers(graph, port.code());
      port = Operand(slot_of(value)).invert_if(is_inverted(value));
    });
  }
}

// It is the value on which all the rows that the address may select agree.
Logic GoodMemories::read_cells(const Memory& memory, RowAddress address, std::size_t column,
                               std::span<const Logic> state) const {
  const auto cell_in = [&](std::uint32_t row) {
    return state[memory.cells[row * memory.data.size() + column] - graph_.first_register];
  };
  const Logic first = cell_in(address.value);
  for (std::uint32_t bits = address.unknown; bits != 0 && first != Logic::X;
       bits = (bits - 1) & address.unknown) {
    if (cell_in(address.value | bits) != first) return Logic::X;
  }
  return first;
}

void GoodMemories::read(std::size_t memory, std::size_t reader, std::uint32_t cycle,
                        std::span<const Logic> state) {
  const Memory& ports = ports_[memory];
  const std::vector<Operand>& outputs = ports.readers[reader].outputs;
  const RowAddress address = RowAddress::on(ports.readers[reader].address,
                                            [&](Operand line) { return value_in(cycle, line); });
  const auto show = [&](std::size_t column, Logic value) {
    values_.set(outputs[column].signal(), cycle % kLanes,
                invert_if(value, outputs[column].inverted() != 0));
  };
  if (histories_.empty()) {
    for (std::size_t column = 0; column < outputs.size(); ++column)
      show(column, read_cells(ports, address, column, state));
    return;
  }
  const MemoryHistory& history = histories_[memory];
  const RowValue row =
      history.has_row(address) ? history.row_in(cycle, address.value) : kUnknownRow;
  // The gates of an output are the XOR of its register and the address.
  const bool is_odd = std::popcount(address.value) % 2 != 0;
  for (std::uint32_t column = 0; column < outputs.size(); ++column) {
    show(column, lane_of(row, column));
    values_.set(ports.cells[reader * outputs.size() + column], cycle % kLanes,
                invert_if(lane_of(row, column), is_odd));
  }
}

void GoodMemories::write_cells(const Memory& memory, std::uint32_t cycle, std::span<Logic> state) {
  for (std::size_t row = 0; row < memory.rows.size(); ++row) {
    const Logic strobe = value_in(cycle, memory.rows[row]);
    for (std::size_t n = 0; n < memory.data.size() && strobe != Logic::Zero; ++n) {
      const Logic column = value_in(cycle, memory.columns[n]);
      const Logic data = value_in(cycle, memory.data[n]);
      const std::uint32_t node = memory.cells[row * memory.data.size() + n];
      Logic& cell = state[node - graph_.first_register];
      if (column == Logic::Zero || data == cell) continue;
      cell = strobe == Logic::One && column == Logic::One ? data : Logic::X;
      if (cycle % kLanes + 1 < kLanes) values_.fill_from(node, cycle % kLanes + 1, cell);
    }
  }
}

void GoodMemories::write(std::size_t memory, std::uint32_t cycle, std::span<Logic> state) {
  if (histories_.empty()) return write_cells(ports_[memory], cycle, state);
  MemoryHistory& history = histories_[memory];
  if (history.has_recorded(cycle)) return;
  for (const Memory::Writer& port : ports_[memory].writers)
    history.record(PortWrite::at(port, [&](Operand input) { return value_in(cycle, input); }));
  history.end_cycle();
}

}  // namespace fabfault::packed
