// A memory of any width and depth, as a primitive of a netlist.
#pragma once

#include <array>
#include <memory>
#include <vector>

#include "netlist/op.h"

namespace fabfault::netlist {

// The start of a memory of at most 64 columns. By row, the cells that can be 0 and that can be 1.
using MemoryContents = std::vector<std::array<std::uint64_t, 2>>;

// The memory has one clock. At its rising edge, a cell takes its column's data if the strobes of
// its row and of its column are high. A read takes no time, and an address with X in it reads the
// value on which all the rows that it may select agree.
//
// The netlist also holds the memory as a register for each cell and a tree of muxes for each
// output, because a defect of one cell, and a kernel whose lanes are cycles, work on those. A
// kernel whose lanes are faults reads and writes whole rows instead.
//
// A memory with `contents` is a design's, and too large for that. It has `writers` in place of the
// strobes, and reads X if its address has X in it or is beyond its rows. The netlist then holds
// only one register for each output. Its gates give the memory's connections and not its values, so
// only the good run and the cones of the parallel-fault kernel can simulate such a netlist.
struct Memory {
  struct Reader {
    std::vector<Operand> address;  // The lowest bit comes first.
    std::vector<Operand> outputs;  // By column. None is inverted.
  };

  struct Writer {
    std::vector<Operand> address;
    std::vector<Operand> data;     // By column.
    std::vector<Operand> enables;  // By column.
  };

  Operand clock;
  std::vector<Operand> rows;     // The write strobes. Their number is a power of two.
  std::vector<Operand> columns;  // The write strobes.
  std::vector<Operand> data;     // By column.
  std::vector<Reader> readers;
  std::vector<Signal> cells;    // The registers, row by row or else reader by reader.
  std::vector<Writer> writers;  // Where several write one cell at once, the last wins.
  std::shared_ptr<const MemoryContents> contents;

  // Visits all that a write depends on.
  template <typename Self, typename Visit>
  static void for_each_write_input(Self& memory, Visit&& visit) {
    visit(memory.clock);
    for (auto* list : {&memory.rows, &memory.columns, &memory.data}) {
      for (auto& input : *list) visit(input);
    }
    for (auto& writer : memory.writers) {
      for (auto* list : {&writer.address, &writer.data, &writer.enables}) {
        for (auto& input : *list) visit(input);
      }
    }
  }

  // Visits the inputs of the writes and of the reads, and the outputs.
  template <typename Self, typename Visit>
  static void for_each_port(Self& memory, Visit&& visit) {
    for_each_write_input(memory, visit);
    for (auto& reader : memory.readers) {
      for (auto& line : reader.address) visit(line);
      for (auto& output : reader.outputs) visit(output);
    }
  }

  // The same memory in another list of operations. `place` gives the operand there of each signal.
  template <typename Place>
  [[nodiscard]] Memory moved(Place&& place) const {
    Memory copy = *this;
    for_each_port(copy, [&](Operand& port) {
      port = Operand(place(port.signal())).invert_if(port.inverted() != 0);
    });
    for (Signal& cell : copy.cells) cell = Operand(place(cell)).signal();
    return copy;
  }
};

}  // namespace fabfault::netlist
