// The faults in the memories of a design, and their names. docs/memories.md lists them.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "faults/fault_list.h"

namespace fabfault {

// The position of the fault's memory, and the fault with its cell counted within that memory.
struct PlacedMemoryFault {
  std::size_t memory = 0;
  MemoryFault fault;
};
PlacedMemoryFault place_in_memory(const Design& design, MemoryFault fault);

std::uint64_t count_memory_cells(const Design& design);

// Adds the defects of these kinds, memory by memory. Throws an InputError if they are too many.
void add_memory_defects(const Design& design, KindSet kinds, FaultList& faults);

// Gives the name of a cell, such as "ram.mem[5][3]", or of a decoder's memory.
std::string memory_part_name(const Design& design, MemoryFault fault);
// The cell of that name, if there is one.
std::optional<std::uint32_t> find_memory_cell(const Design& design, std::string_view name);

// These two are for what follows "KIND:" in the name of a defect. Parsing throws an InputError.
void append_memory_defect(const Design& design, MemoryFault defect, std::string& text);
MemoryFault parse_memory_defect(const Design& design, FaultKind kind, std::string_view site);

bool contradict(MemoryFault a, MemoryFault b);

}  // namespace fabfault
