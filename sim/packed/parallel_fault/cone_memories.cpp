// How a cone runs memories by rows. The good run has every cell as a register, so a memory can join
// the cone in any cycle, with the contents that it has there.
#include <algorithm>

#include "sim/packed/parallel_fault/cone.h"

namespace fabfault::packed {
namespace {

using netlist::Operand;

auto rails_in(const Values& values) {
  return [rails = values.rails()](Operand operand) {
    return Rails{rails + (operand.code() ^ 1), rails + operand.code()};
  };
}

}  // namespace

void Cone::take_cells(OpenMemory& memory) {
  const netlist::Memory& ports = graph_.memories[memory.number];
  const std::span<Word> cells = memory.rows.cells();
  std::fill(cells.begin(), cells.end(), Word::undriven());
  std::vector<bool> is_faulty(cells.size() / 64);
  for (std::uint32_t lane = 0; lane < lanes_.size(); ++lane) {
    for (const auto& [which, block, differences] : lanes_[lane].state->cells) {
      if (which != memory.number) continue;
      is_faulty[block] = true;
      for (const unsigned level : {0U, 1U})
        cells[64 * block + lane % 64].can_be[level].limbs[lane / 64] = differences[level];
    }
  }
  for (std::size_t block = 0; block < is_faulty.size(); ++block) {
    if (is_faulty[block]) transpose_block(cells.subspan(64 * block));
  }
  for (std::size_t n = 0; n < ports.cells.size(); ++n)
    toggle_by(good_.at(literal_of(ports.cells[n]), cycle_), cells[n]);
}

void Cone::open_memory(std::uint32_t number) {
  const netlist::Memory& ports = graph_.memories[number - 1];
  std::optional<OpenMemory>& kept = memories_[number - 1];
  OpenMemory& memory = kept ? *kept : kept.emplace(OpenMemory{{ports, word_ops_}});
  if (std::exchange(memory.is_open, true)) return;

  memory.number = number - 1;
  if (ports.contents) {
    memory.is_faulty = Rail::all(false);
    for (std::uint32_t lane = 0; lane < lanes_.size(); ++lane) {
      const std::vector<FaultyRows>& rows = lanes_[lane].state->rows;
      memory.is_faulty.set(lane, !rows.empty() && !rows[memory.number].is_good());
    }
  } else {
    take_cells(memory);
  }

  for (std::size_t reader = 0; reader < ports.readers.size(); ++reader) {
    for (const Operand output : ports.readers[reader].outputs) include(output.signal());
    const std::uint32_t first = first_output_of(ports.readers[reader]);
    const auto later = std::find_if(reads_.begin(), reads_.end(),
                                    [&](const Read& each) { return each.node > first; });
    reads_.insert(later, {first, &memory, reader});
  }
  memory.ports = {ports.clock,   ports.rows, ports.columns, ports.data,
                  ports.readers, {},         ports.writers};
  netlist::Memory::for_each_port(memory.ports, [&](Operand& port) {
    const Literal value = share(read(port.code()));
    port = Operand(slot_of(value)).invert_if(is_inverted(value));
  });
}

void Cone::read_memory(const Read& read) {
  if (!histories_.empty()) return read_rows(read);
  const netlist::Memory::Reader& reader = read.memory->ports.readers[read.reader];
  const std::span<const Word> row = read.memory->rows.read(reader, live_, rails_in(values_));
  for (std::size_t n = 0; n < row.size(); ++n) values_.set_word(reader.outputs[n].signal(), row[n]);
}

void Cone::flip_cell(std::uint32_t node, std::uint32_t lane) {
  const std::uint32_t which = memory_of(node) - 1;
  const std::vector<netlist::Signal>& nodes = graph_.memories[which].cells;
  std::optional<OpenMemory>& memory = memories_[which];
  if (!memory) throw InternalError("a cell flips in a memory that the cone does not carry");
  Word& cell = memory->rows.cells()[std::find(nodes.begin(), nodes.end(), node) - nodes.begin()];
  cell.set(lane, invert_if(cell.at(lane), true));
}

void Cone::write_memories() {
  Rail changed = Rail::all(false);
  for (std::optional<OpenMemory>& memory : memories_) {
    if (!memory || !memory->is_open) continue;
    if (histories_.empty()) {
      memory->rows.write(memory->ports, live_, Rail::all(false), changed, rails_in(values_));
    } else {
      write_rows(*memory);
    }
  }
}

void Cone::save_memories(const Rail& live) {
  for (std::uint32_t which = 0; which < memories_.size(); ++which) {
    std::optional<OpenMemory>& memory = memories_[which];
    if (!memory || !std::exchange(memory->is_open, false) || !histories_.empty()) continue;
    const std::span<Word> cells = memory->rows.cells();
    const std::vector<netlist::Signal>& nodes = graph_.memories[which].cells;
    for (std::uint32_t block = 0; block < cells.size() / 64; ++block) {
      Rail faulty = Rail::all(false);
      for (std::size_t n = 64 * block; n < std::min<std::size_t>(64 * block + 64, nodes.size());
           ++n) {
        toggle_by(good_.at(literal_of(graph_.data_sink(nodes[n])), cycle_), cells[n]);
        faulty = faulty | cells[n].can_be[0] | cells[n].can_be[1];
      }
      faulty = faulty & live;
      if (faulty.any()) transpose_block(cells.subspan(64 * block));
      for_each_lane(faulty, [&](std::uint32_t lane) {
        const auto& [low, high] = cells[64 * block + lane % 64].can_be;
        lanes_[lane].state->cells.push_back(
            {which, block, {low.limbs[lane / 64], high.limbs[lane / 64]}});
      });
    }
  }
}

}  // namespace fabfault::packed
