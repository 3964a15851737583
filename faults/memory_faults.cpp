#include "faults/memory_faults.h"

#include <fmt/format.h>

#include "faults/design_faults.h"
#include "netlist/design/ports.h"
#include "support/error.h"
#include "support/text/text.h"

namespace fabfault {
namespace {

constexpr std::uint64_t kMostMemoryDefects = 100'000'000;
constexpr std::uint32_t kCouplings = 8;

// Calls `visit` for each defect of one kind that starts at this cell of the memory.
template <typename Visit>
void for_each_defect(const DesignMemory& memory, FaultKind kind, std::uint32_t first,
                     std::uint32_t cell, Visit&& visit) {
  const bool needs_writes = kind == FaultKind::RamTransition || kind == FaultKind::RamCoupling;
  const std::uint32_t count = needs_writes && memory.writers.empty() ? 0
                              : kind == FaultKind::RamCoupling       ? kCouplings
                              : kind != FaultKind::RamDecoder        ? 2
                              : cell == 0                            ? 2 * memory.row_bits()
                                                                     : 0;
  for (std::uint32_t detail = 0; detail < count; ++detail) {
    if (MemoryFault{kind, cell, detail}.victim() < memory.cells())
      visit(MemoryFault{kind, first + cell, detail});
  }
}

std::string_view way(bool rises) {
  return rises ? "rise" : "fall";
}

}  // namespace

PlacedMemoryFault place_in_memory(const Design& design, MemoryFault fault) {
  std::size_t memory = 0;
  for (; fault.cell >= design.memories.at(memory).cells(); ++memory)
    fault.cell -= design.memories[memory].cells();
  return {memory, fault};
}

std::uint64_t count_memory_cells(const Design& design) {
  std::uint64_t cells = 0;
  for (const DesignMemory& memory : design.memories) cells += memory.cells();
  return cells;
}

void add_memory_defects(const Design& design, KindSet kinds, FaultList& faults) {
  std::vector<FaultKind> wanted = {FaultKind::RamStuck, FaultKind::RamTransition,
                                   FaultKind::RamDecoder, FaultKind::RamCoupling};
  std::erase_if(wanted, [&](FaultKind kind) { return !has_kind(kinds, kind); });
  std::uint64_t each = 0;
  for (const FaultKind kind : wanted)
    each += kind == FaultKind::RamCoupling ? kCouplings : kind == FaultKind::RamDecoder ? 0 : 2;
  if (each * count_memory_cells(design) > kMostMemoryDefects) {
    throw InputError(
        fmt::format("{} cells of memory have more than {} such faults; name fewer kinds",
                    count_memory_cells(design), kMostMemoryDefects));
  }
  std::uint32_t first = 0;
  for (const DesignMemory& memory : design.memories) {
    for (std::uint32_t cell = 0; !wanted.empty() && cell < memory.cells(); ++cell) {
      for (const FaultKind kind : wanted)
        for_each_defect(memory, kind, first, cell, [&](MemoryFault defect) { faults.add(defect); });
    }
    first += memory.cells();
  }
}

std::string memory_part_name(const Design& design, MemoryFault fault) {
  const auto [number, own] = place_in_memory(design, fault);
  const DesignMemory& memory = design.memories[number];
  if (fault.kind == FaultKind::RamDecoder) return memory.name;
  const std::string word = bit_name(memory.name, own.cell / memory.columns);
  return memory.columns == 1 ? word : bit_name(word, own.cell % memory.columns);
}

std::optional<std::uint32_t> find_memory_cell(const Design& design, std::string_view name) {
  std::uint32_t first = 0;
  for (const DesignMemory& memory : design.memories) {
    if (name.starts_with(memory.name + '[') && name.ends_with(']')) {
      const std::string_view indices = name.substr(memory.name.size() + 1);
      const std::size_t second = indices.find('[');
      const auto row = parse_unsigned(indices.substr(0, indices.find(']')));
      const auto column =
          second == std::string_view::npos
              ? 0
              : parse_unsigned(indices.substr(second + 1, indices.size() - second - 2));
      if (row && column && *row < memory.rows && *column < memory.columns) {
        const auto cell = static_cast<std::uint32_t>(first + *row * memory.columns + *column);
        if (memory_part_name(design, {FaultKind::RamStuck, cell}) == name) return cell;
      }
    }
    first += memory.cells();
  }
  return std::nullopt;
}

void append_memory_defect(const Design& design, MemoryFault defect, std::string& text) {
  const auto out = std::back_inserter(text);
  append_escaped(memory_part_name(design, defect), text);
  if (defect.kind == FaultKind::RamStuck) {
    fmt::format_to(out, ":at-{:d}", defect.value());
  } else if (defect.kind == FaultKind::RamTransition) {
    fmt::format_to(out, ":{}", way(defect.value()));
  } else if (defect.kind == FaultKind::RamDecoder) {
    fmt::format_to(out, ":A{}:at-{:d}", defect.address_bit(), defect.value());
  } else {
    fmt::format_to(out, ":{}~", way(defect.rises()));
    append_escaped(memory_part_name(design, {FaultKind::RamStuck, defect.victim()}), text);
    fmt::format_to(out, ":to-{:d}", defect.value());
  }
}

// A cell or a decoder has only a few defects of a kind, so the name is held against each of theirs.
MemoryFault parse_memory_defect(const Design& design, FaultKind kind, std::string_view site) {
  const std::string name = unescaped_name(site);
  std::optional<std::uint32_t> cell;
  for (std::size_t end = 0; !cell && (end = name.find("]:", end)) != std::string::npos;)
    cell = find_memory_cell(design, name.substr(0, ++end));
  std::uint32_t first = 0;
  for (const DesignMemory& memory : design.memories) {
    if (kind == FaultKind::RamDecoder && name.starts_with(memory.name + ':')) cell = first;
    first += memory.cells();
  }
  const auto [number, own] = place_in_memory(design, {kind, cell.value_or(0)});
  std::optional<MemoryFault> found;
  std::string example;
  for_each_defect(design.memories[number], kind, cell.value_or(0) - own.cell, own.cell,
                  [&](MemoryFault defect) {
                    example.clear();
                    append_memory_defect(design, defect, example);
                    if (unescaped_name(example) == name) found = defect;
                  });
  if (found) return *found;
  throw InputError(fmt::format(
      "{} is no fault of kind {} in a memory of the design{}", quote(site), kind_name(kind),
      example.empty() ? "" : ", as " + quote(unescaped_name(example)) + " is"));
}

bool contradict(MemoryFault a, MemoryFault b) {
  if (a.kind == FaultKind::Flip || b.kind == FaultKind::Flip)
    return a.kind != b.kind || a.detail != b.detail;
  return a.kind == b.kind && a.kind != FaultKind::RamTransition && a.cell == b.cell &&
         (a.detail ^ b.detail) == 1;
}

}  // namespace fabfault
