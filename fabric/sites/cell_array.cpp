#include "fabric/sites/cell_array.h"

#include <algorithm>
#include <utility>

namespace fabfault::netlist {
namespace {

// The pieces with consecutive numbers from this one on.
std::vector<Operand> pieces_from(const Pieces& pieces, std::uint64_t first) {
  std::vector<Operand> found;
  for (auto at = pieces.find(first); at != pieces.end(); at = pieces.find(++first))
    found.push_back(at->second);
  return found;
}

// Whether each is an operation of this kind that is not inverted and is none of the others.
bool are_distinct(std::span<const Operand> operands, OpKind kind, const OpList& ops) {
  std::vector<bool> is_seen(ops.size());
  for (const Operand operand : operands) {
    const Signal signal = operand.signal();
    if (operand.inverted() != 0 || ops[signal].kind != kind || is_seen[signal]) return false;
    is_seen[signal] = true;
  }
  return true;
}

}  // namespace

CellArray::CellArray(SiteBuilder& site, Setup setup)
    : site_(site),
      setup_(std::move(setup)),
      columns_(site.kind().memories[setup_.memory].columns),
      defects_(site.defects(setup_.memory)),
      is_all_suspect_(site.has_stuck_parts() || setup_.has_suspect_inputs) {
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
  const std::optional<std::uint32_t> first = setup_.first_register;
  const std::uint32_t cells = site.kind().memories[setup_.memory].cells();
  for (const std::uint32_t number : site.upset_registers()) {
    if (first && number >= *first && number - *first < cells) upset_cells_.insert(number - *first);
  }
  suspects_.insert(upset_cells_.begin(), upset_cells_.end());
}

CellArray::Start CellArray::contents(const SiteBuilder& site, std::uint32_t first_setting) {
  return [&site, first_setting, width = site.kind().settings[first_setting].bits](
             std::uint32_t cell) { return site.bit(first_setting + cell / width, cell % width); };
}

// Folding and the merging of equal operations can leave less than a whole array, for example where
// two columns take the same data. Such a memory stays a set of registers.
std::optional<Memory> CellArray::memory_of(std::uint32_t number, const Pieces& pieces,
                                           const OpList& ops) {
  const auto list = [&](Sort sort, std::uint32_t port) {
    return pieces_from(pieces, number_of(number, sort, port, 0));
  };
  const std::vector<Operand> cells = list(Held, 0);
  if (cells.size() <= MemoryKind::kMostSmallCells || !are_distinct(cells, OpKind::Register, ops))
    return {};

  Memory memory{ops[cells[0].signal()].in[Clock]};
  for (std::uint32_t port = 0; port < kMostPorts; ++port) {
    if (!pieces.contains(number_of(number, RowStrobe, port, 0))) continue;
    if (!memory.rows.empty()) return {};
    memory.rows = list(RowStrobe, port);
    memory.columns = list(ColumnStrobe, port);
    memory.data = list(ColumnData, port);
  }
  if (memory.rows.empty() || ops[cells[0].signal()].in[Enable] == kZero) return {};
  for (const Operand cell : cells) memory.cells.push_back(cell.signal());

  std::vector<Operand> outputs;
  for (std::uint32_t port = 0; pieces.contains(number_of(number, ReadData, port, 0)); ++port) {
    const Memory::Reader& reader =
        memory.readers.emplace_back(Memory::Reader{list(ReadAddress, port), list(ReadData, port)});
    outputs.insert(outputs.end(), reader.outputs.begin(), reader.outputs.end());
  }
  if (!are_distinct(outputs, OpKind::Mux, ops)) return {};
  return memory;
}

std::vector<Memory> CellArray::memories_of(const Pieces& pieces, const OpList& ops) {
  std::vector<Memory> found;
  for (std::uint32_t number = 0; pieces.contains(number_of(number, Held, 0, 0)); ++number) {
    if (std::optional<Memory> memory = memory_of(number, pieces, ops))
      found.push_back(std::move(*memory));
  }
  return found;
}

void CellArray::stick_addresses(std::initializer_list<Operands*> addresses) {
  for (const SiteBuilder::Defect& defect : defects_) {
    if (defect.what.type != Type::Decoder) continue;
    for (Operands* address : addresses) stick_address_bit(site_, defect, kOne, *address);
  }
}

Operand CellArray::matches(std::span<const Operand> lines, std::uint32_t value) {
  Operands literals;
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

CellWrite CellArray::uncoupled_write(const Writer& writer, std::uint32_t cell) {
  const CellWrite sound = writer.write_to(cell);
  CellWrite made = sound;
  for_each_defect(cell, Type::Transition,
                  [&](const auto& defect) { block_transition(site_, defect, sound, made); });
  return made;
}

CellWrite CellArray::disturbed_write(const Writer& writer, std::uint32_t cell) {
  CellWrite made = uncoupled_write(writer, cell);
  for_each_defect(cell, Type::Coupling, [&](const SiteBuilder::Defect& defect) {
    const std::uint32_t other = defect.what.position;
    Aggressor aggressor{uncoupled_write(writer, other), held(other), kZero};
    for_each_defect(other, Type::Stuck, [&](const auto& stuck) {
      aggressor.is_stuck = site_.any_of({aggressor.is_stuck, stuck.present});
    });
    couple_cells(site_, defect, aggressor, made);
  });
  if (writer.strobe != kOne) made.enable = site_.all_of({made.enable, writer.strobe});
  return made;
}

// Each writer either sets the cell or clears it. In this form a writer that is never enabled
// changes nothing, even where the others are X, so it does not matter whether folding has found it
// out.
CellWrite CellArray::merged_write(const std::vector<Writer>& writers, std::uint32_t cell) {
  if (writers.empty()) return {kZero, kZero};
  if (writers.size() == 1) return disturbed_write(writers[0], cell);
  Operands enables;
  Operands sets;
  Operands clears;
  for (const Writer& writer : writers) {
    const auto [enable, data] = disturbed_write(writer, cell);
    enables.push_back(enable);
    sets.push_back(site_.all_of({enable, data}));
    clears.push_back(site_.all_of({enable, !data}));
  }
  const Operand clear = site_.any_of(clears);
  const Operand unless_set = site_.mux(clear, held(cell), kZero);
  const Operand if_set = site_.mux(clear, kOne, kUnknown);
  const Operand data = site_.mux(site_.any_of(sets), unless_set, if_set);
  return {site_.any_of(enables), data};
}

// Cells can be coupled to one another both ways, so each is declared first and defined later.
Operand CellArray::held(std::uint32_t cell) {
  return site_.piece(number_of(setup_.memory, Held, 0, cell), is_sound(cell), [&] {
    const Operand start = setup_.start(cell);
    if (!is_writable_ && !upset_cells_.contains(cell)) return start;
    const std::optional<std::uint32_t> first = setup_.first_register;
    const auto number = first ? std::optional(*first + cell) : std::nullopt;
    return undefined_.emplace_back(cell, site_.declare(start, number)).second.value;
  });
}

void CellArray::write(const std::vector<Writer>& writers, std::optional<Operand> clock) {
  while (!undefined_.empty()) {
    const auto [cell, state] = undefined_.back();
    undefined_.pop_back();
    const auto [enable, data] = merged_write(writers, cell);
    site_.define(state, clock ? SiteBuilder::StateInputs{*clock, data, enable}
                              : SiteBuilder::StateInputs{.force = enable, .forced = data});
  }
}

Operand CellArray::shown(std::uint32_t cell) {
  return site_.piece(number_of(setup_.memory, Shown, 0, cell), is_sound(cell), [&] {
    const Operand stored = held(cell);
    Operand value = stored;
    for_each_defect(cell, Type::Stuck,
                    [&](const auto& defect) { stick_cell(site_, defect, stored, value); });
    return value;
  });
}

// Gives what a port reads from one column, among the rows that start with the cell `first` and that
// the address tells apart.
Operand CellArray::read(std::uint32_t port, std::uint32_t first, std::span<const Operand> address) {
  if (address.empty()) return shown(first);
  const std::span<const Operand> lower = address.first(address.size() - 1);
  const std::uint32_t half = columns_ << lower.size();
  const auto is_in_column = [&](std::uint32_t cell) { return (cell - first) % columns_ == 0; };
  const bool are_sound =
      !is_all_suspect_ && std::none_of(suspects_.lower_bound(first),
                                       suspects_.lower_bound(first + 2 * half), is_in_column);
  // The mux is numbered by the middle of its rows, which no other mux of the tree has.
  return site_.piece(number_of(setup_.memory, ReadMux, port, first + half), are_sound, [&] {
    const Operand low = read(port, first, lower);
    return site_.mux(address.back(), low, read(port, first + half, lower));
  });
}

CellArray::Operands CellArray::read_row(std::uint32_t port, std::span<const Operand> address,
                                        bool is_writable) {
  is_writable_ = is_writable;
  Operands row;
  row.reserve(columns_);
  for (std::uint32_t column = 0; column < columns_; ++column)
    row.push_back(read(port, column, address));
  if (site_.has_faults() && !site_.has_stuck_parts()) return row;
  // memories_of() finds the port by these pieces. A stuck part makes a whole copy of the array.
  const auto record = [&](Sort sort, std::span<const Operand> lines) {
    for (std::uint32_t n = 0; n < lines.size(); ++n) piece(sort, port, n, [&] { return lines[n]; });
  };
  record(ReadAddress, address);
  record(ReadData, row);
  return row;
}

}  // namespace fabfault::netlist
