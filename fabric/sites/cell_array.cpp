#include "fabric/sites/cell_array.h"

#include <algorithm>

namespace fabfault::netlist {

CellArray::CellArray(SiteBuilder& site, std::uint32_t first_content,
                     std::optional<std::uint32_t> first_register)
    : site_(site),
      first_content_(first_content),
      first_register_(first_register),
      defects_(site.defects(0)),
      is_all_suspect_(site.has_stuck_parts()) {
  for (const SiteBuilder::Defect& defect : defects_) {
    const MemoryDefect& what = defect.what;
    if (what.type == Type::Decoder) {
      is_all_suspect_ = true;
    } else {
      suspects_.insert(
          by_cell_.emplace(what.type == Type::Coupling ? what.victim : what.position, &defect)
              ->first);
    }
  }
  for (const std::uint32_t number : site.upset_registers()) {
    if (first_register && number >= *first_register) suspects_.insert(number - *first_register);
  }
}

std::optional<CellArray::Ports> CellArray::ports_of(const Pieces& pieces, const OpList& ops) {
  const bool is_second = pieces.contains(number_of(RowStrobe, 1, 0));
  if (is_second == pieces.contains(number_of(RowStrobe, 0, 0))) return std::nullopt;
  const auto piece = [&](Sort sort, std::uint32_t index) {
    return pieces.at(number_of(sort, is_second ? 1 : 0, index));
  };
  const auto cell_at = [&](std::uint32_t cell) -> const Op& {
    return ops[pieces.at(number_of(Held, 0, cell)).signal()];
  };
  if (cell_at(0).in[Enable] == kZero) return std::nullopt;
  Ports ports{cell_at(0).in[Clock]};
  for (std::uint32_t cell = 0; cell < kCells; ++cell) ports.start.push_back(cell_at(cell).start);
  for (std::uint32_t row = 0; row < ports.rows.size(); ++row)
    ports.rows[row] = piece(RowStrobe, row);
  for (std::uint32_t column = 0; column < kColumns; ++column) {
    ports.columns[column] = piece(ColumnStrobe, column);
    ports.data[column] = piece(ColumnData, column);
  }
  for (std::uint32_t port = 0; port < 2 && pieces.contains(number_of(Read, port, kColumns));
       ++port) {
    Ports::Reader& reader = ports.readers.emplace_back();
    for (std::uint32_t column = 0; column < kColumns; ++column)
      reader.outputs[column] = pieces.at(number_of(Read, port, column + kCells / 2));
    for (std::uint32_t bit = 0; bit < kRowBits; ++bit)
      reader.address[bit] = ops[pieces.at(number_of(Read, port, kColumns << bit)).signal()].in[0];
  }
  return ports;
}

std::vector<Memory> CellArray::memories_of(const Pieces& pieces, const OpList& ops) {
  const bool is_second = pieces.contains(number_of(RowStrobe, 1, 0));
  if (is_second == pieces.contains(number_of(RowStrobe, 0, 0))) return {};
  const auto piece = [&](Sort sort, std::uint32_t index) {
    return pieces.at(number_of(sort, is_second ? 1 : 0, index));
  };
  Memory memory;
  for (std::uint32_t cell = 0; cell < kCells; ++cell)
    memory.cells.push_back(pieces.at(number_of(Held, 0, cell)).signal());
  if (ops[memory.cells[0]].in[Enable] == kZero) return {};

  memory.clock = ops[memory.cells[0]].in[Clock];
  for (std::uint32_t row = 0; row < kCells / kColumns; ++row)
    memory.rows.push_back(piece(RowStrobe, row));
  for (std::uint32_t column = 0; column < kColumns; ++column) {
    memory.columns.push_back(piece(ColumnStrobe, column));
    memory.data.push_back(piece(ColumnData, column));
  }
  for (std::uint32_t port = 0; port < 2 && pieces.contains(number_of(Read, port, kColumns));
       ++port) {
    Memory::Reader& reader = memory.readers.emplace_back();
    for (std::uint32_t column = 0; column < kColumns; ++column)
      reader.outputs.push_back(pieces.at(number_of(Read, port, column + kCells / 2)));
    for (std::uint32_t bit = 0; bit < kRowBits; ++bit)
      reader.address.push_back(
          ops[pieces.at(number_of(Read, port, kColumns << bit)).signal()].in[0]);
  }
  return {memory};
}

void CellArray::stick_addresses(SiteBuilder::Operands& first, SiteBuilder::Operands& second) {
  for (const SiteBuilder::Defect& defect : defects_) {
    if (defect.what.type == Type::Decoder)
      stick_address_bit(site_, defect, kOne, first[defect.what.position],
                        second[defect.what.position]);
  }
}

Operand CellArray::matches(std::span<const Operand> lines, std::uint32_t value) {
  SiteBuilder::Operands literals;
  literals.reserve(lines.size());
  for (std::size_t bit = 0; bit < lines.size(); ++bit)
    literals.push_back(lines[bit].invert_if((value >> bit & 1) == 0));
  return site_.all_of(literals);
}

template <typename Act>
void CellArray::for_each_defect(std::uint32_t cell, Type type, Act&& act) {
  for (auto [at, end] = by_cell_.equal_range(cell); at != end; ++at) {
    if (at->second->what.type == type) act(*at->second);
  }
}

CellWrite CellArray::uncoupled_write(std::uint32_t cell) {
  const CellWrite sound = writer_->write_to(cell);
  CellWrite write = sound;
  for_each_defect(cell, Type::Transition,
                  [&](const auto& defect) { block_transition(site_, defect, sound, write); });
  return write;
}

// Cells can be coupled to one another both ways, so each is declared first and defined later.
Operand CellArray::held(std::uint32_t cell) {
  return site_.piece(number_of(Held, 0, cell), is_sound(cell), [&] {
    const Operand start = site_.bit(first_content_ + cell / 32, cell % 32);
    if (!writer_->write_to) return start;
    const auto number = first_register_ ? std::optional(*first_register_ + cell) : std::nullopt;
    return undefined_.emplace_back(cell, site_.declare(start, number)).second.value;
  });
}

void CellArray::define_cells() {
  while (!undefined_.empty()) {
    const auto [cell, state] = undefined_.back();
    undefined_.pop_back();
    CellWrite write = uncoupled_write(cell);
    for_each_defect(cell, Type::Coupling, [&](const SiteBuilder::Defect& defect) {
      const std::uint32_t other = defect.what.position;
      Aggressor aggressor{uncoupled_write(other), held(other), kZero};
      for_each_defect(other, Type::Stuck, [&](const auto& stuck) {
        aggressor.is_stuck = site_.any_of({aggressor.is_stuck, stuck.present});
      });
      couple_cells(site_, defect, aggressor, write);
    });
    const std::optional<Operand> clock = writer_->clock;
    site_.define(state,
                 clock ? SiteBuilder::StateInputs{*clock, write.data, write.enable}
                       : SiteBuilder::StateInputs{.force = write.enable, .forced = write.data});
  }
}

Operand CellArray::shown(std::uint32_t cell) {
  return site_.piece(number_of(Shown, 0, cell), is_sound(cell), [&] {
    const Operand stored = held(cell);
    Operand value = stored;
    for_each_defect(cell, Type::Stuck,
                    [&](const auto& defect) { stick_cell(site_, defect, stored, value); });
    return value;
  });
}

// What a port reads from those rows of one column that start with this cell and that the address
// tells apart.
Operand CellArray::read(std::uint32_t port, std::uint32_t first, std::span<const Operand> address) {
  if (address.empty()) return shown(first);
  const std::span<const Operand> lower = address.first(address.size() - 1);
  const std::uint32_t half = kColumns << lower.size();
  const auto is_in_column = [&](std::uint32_t cell) { return (cell - first) % kColumns == 0; };
  const bool are_sound =
      !is_all_suspect_ && std::none_of(suspects_.lower_bound(first),
                                       suspects_.lower_bound(first + 2 * half), is_in_column);
  // No other run of rows has the same middle.
  return site_.piece(number_of(Read, port, first + half), are_sound, [&] {
    const Operand low = read(port, first, lower);
    return site_.mux(address.back(), low, read(port, first + half, lower));
  });
}

SiteBuilder::Operands CellArray::read_row(std::uint32_t port, std::span<const Operand> address,
                                          const Writer& writer) {
  writer_ = &writer;
  SiteBuilder::Operands row;
  row.reserve(kColumns);
  for (std::uint32_t column = 0; column < kColumns; ++column)
    row.push_back(read(port, column, address));
  define_cells();
  return row;
}

}  // namespace fabfault::netlist
