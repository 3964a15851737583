// How a cone runs the memories that have no cells. A lane whose ports and contents are those of the
// good run costs nothing. Each of the others is read and written by itself.
#include <bit>

#include "sim/packed/parallel_fault/cone.h"

namespace fabfault::packed {
namespace {

using netlist::Operand;

}  // namespace

// `own` are the slots of the graph's `nodes`.
Rail Cone::lanes_that_differ(std::span<const Operand> nodes, std::span<const Operand> own) const {
  Rail lanes = Rail::all(false);
  for (std::size_t n = 0; n < nodes.size(); ++n) {
    if (own[n].signal() < kConstantSlots) continue;
    lanes = lanes | values_.word(own[n].code()).unlike(good_.at(nodes[n].code(), cycle_));
  }
  return lanes;
}

void Cone::read_rows(const Read& read) {
  const OpenMemory& memory = *read.memory;
  const MemoryHistory& history = histories_[memory.number];
  const netlist::Memory::Reader& nodes = graph_.memories[memory.number].readers[read.reader];
  const netlist::Memory::Reader& own = memory.ports.readers[read.reader];
  RowValue good{};
  for (std::size_t n = 0; n < own.outputs.size(); ++n) {
    const Logic value = good_.at(nodes.outputs[n].code(), cycle_);
    values_.fill(own.outputs[n].signal(), invert_if(value, own.outputs[n].inverted() != 0));
    for (const unsigned level : {0U, 1U}) good[level] |= std::uint64_t{can_be(value, level)} << n;
  }
  const Rail strays = lanes_that_differ(nodes.address, own.address);
  for_each_lane((strays | memory.is_faulty) & live_, [&](std::uint32_t lane) {
    const RowAddress address =
        RowAddress::on(own.address, [&](Operand line) { return values_.at(line.code(), lane); });
    const RowValue row =
        !history.has_row(address) ? kUnknownRow
        : memory.is_faulty.at(lane)
            ? lanes_[lane].state->rows[memory.number].row_in(history, number_ - 1, address.value)
            : history.row_in(number_ - 1, address.value);
    std::uint64_t wrong = ((row[0] ^ good[0]) | (row[1] ^ good[1])) &
                          lanes_below(static_cast<std::uint32_t>(own.outputs.size()));
    for (; wrong != 0; wrong &= wrong - 1) {
      const auto column = static_cast<std::uint32_t>(std::countr_zero(wrong));
      const Operand output = own.outputs[column];
      values_.set(output.signal(), lane, invert_if(lane_of(row, column), output.inverted() != 0));
    }
  });
}

void Cone::write_rows(OpenMemory& memory) {
  const MemoryHistory& history = histories_[memory.number];
  const std::vector<netlist::Memory::Writer>& ports = memory.ports.writers;
  Rail active = Rail::all(!history.changes_in(number_ - 1).empty());
  for (const netlist::Memory::Writer& port : ports) {
    for (std::size_t n = 0; n < port.enables.size(); ++n) {
      if (n == 0 || port.enables[n] != port.enables[n - 1])
        active = active | values_.word(port.enables[n].code()).can_be[1];
    }
  }
  active = active & live_;
  if (!active.any()) return;
  Rail strays = memory.is_faulty;
  for (std::size_t n = 0; n < ports.size(); ++n) {
    const netlist::Memory::Writer& nodes = graph_.memories[memory.number].writers[n];
    strays = strays | lanes_that_differ(nodes.address, ports[n].address) |
             lanes_that_differ(nodes.data, ports[n].data) |
             lanes_that_differ(nodes.enables, ports[n].enables);
  }
  std::vector<PortWrite> writes;
  for_each_lane(active & strays, [&](std::uint32_t lane) {
    writes.clear();
    for (const netlist::Memory::Writer& port : ports) {
      const PortWrite write =
          PortWrite::at(port, [&](Operand input) { return values_.at(input.code(), lane); });
      if (!write.is_idle()) writes.push_back(write);
    }
    std::vector<FaultyRows>& rows = lanes_[lane].state->rows;
    rows.resize(memories_.size());
    rows[memory.number].clock(history, number_ - 1, writes);
    memory.is_faulty.set(lane, !rows[memory.number].is_good());
  });
}

}  // namespace fabfault::packed
