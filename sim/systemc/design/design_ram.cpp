#include "sim/systemc/design/design_ram.h"

#include <algorithm>
#include <optional>
#include <utility>

namespace fabfault::systemc {

DesignRam::DesignRam(const sc_core::sc_module_name& name, const DesignMemory& memory, Logic init,
                     bool falling_edge, EdgeRule edge)
    : Cell(name, input_nets(memory).size() + 1, 0),
      memory_(memory),
      init_(init),
      falling_edge_(falling_edge),
      edge_(edge),
      cells_(memory.cells(), Logic::X),
      now_(inputs().size(), Logic::X) {}

std::vector<NetId> DesignRam::input_nets(const DesignMemory& memory) {
  std::vector<NetId> nets;
  for (const auto& [address, data, enables] : memory.writers) {
    nets.insert(nets.end(), address.begin(), address.end());
    for (std::uint32_t column = 0; column < memory.columns; ++column) {
      if (enables[column].valid()) nets.insert(nets.end(), {enables[column], data[column]});
    }
  }
  return nets;
}

void DesignRam::evaluate() {
  for (std::size_t n = 0; n < now_.size(); ++n) now_[n] = pin(n);
  if (falling_edge_) now_.back() = invert(now_.back());
}

void DesignRam::restart() {
  for (std::uint32_t cell = 0; cell < cells_.size(); ++cell)
    cells_[cell] = memory_.start_of(cell, init_);
  before_.clear();
}

void DesignRam::flip_before(std::uint32_t cycle) {
  for (const MemoryFault fault : faults_) {
    if (fault.kind != FaultKind::Flip || fault.detail != cycle) continue;
    cells_[fault.cell] = invert(cells_[fault.cell]);
    for (Cell* const reader : readers_) reader->wake();
  }
}

void DesignRam::decode(std::vector<Logic>& address) const {
  for (const MemoryFault fault : faults_) {
    if (fault.kind == FaultKind::RamDecoder) address[fault.address_bit()] = to_logic(fault.value());
  }
}

std::vector<std::uint32_t> DesignRam::possible_rows(std::span<const Logic> address) const {
  std::vector<std::uint32_t> rows = {0};
  for (std::size_t bit = 0; bit < address.size(); ++bit) {
    for (std::size_t n = rows.size(); n-- > 0;) {
      if (address[bit] == Logic::X) rows.push_back(rows[n] | 1U << bit);
      if (address[bit] == Logic::One) rows[n] |= 1U << bit;
    }
    std::erase_if(rows, [&](std::uint32_t row) { return row >= memory_.rows; });
  }
  return rows;
}

Logic DesignRam::read(std::vector<Logic> address, std::uint32_t column) const {
  decode(address);
  std::uint64_t row = 0;
  for (std::size_t bit = 0; bit < address.size(); ++bit) {
    if (address[bit] == Logic::X) return Logic::X;
    if (address[bit] == Logic::One) row += std::uint64_t{1} << bit;
  }
  if (row >= memory_.rows) return Logic::X;
  const std::uint64_t cell = row * memory_.columns + column;
  for (const MemoryFault fault : faults_) {
    if (fault.kind == FaultKind::RamStuck && fault.cell == cell) return to_logic(fault.value());
  }
  return cells_[cell];
}

DesignRam::Write& DesignRam::write_to(std::uint32_t cell, Writes& writes) const {
  return writes.try_emplace(cell, Write{Logic::Zero, cells_[cell]}).first->second;
}

DesignRam::Writes DesignRam::writes_before() const {
  Writes writes;
  auto input = before_.begin();
  for (const DesignMemory::Writer& port : memory_.writers) {
    std::vector<Logic> address(input, input + std::ssize(port.address));
    input += std::ssize(address);
    decode(address);
    std::optional<std::vector<std::uint32_t>> rows;
    for (std::uint32_t column = 0; column < memory_.columns; ++column) {
      if (!port.enables[column].valid()) continue;
      const Logic enable = *input++;
      const Logic data = *input++;
      if (enable == Logic::Zero) continue;
      if (!rows) rows = possible_rows(address);
      const Logic happens = std::ranges::count(address, Logic::X) > 0 ? Logic::X : enable;
      for (const std::uint32_t row : *rows) {
        Write& write = write_to(row * memory_.columns + column, writes);
        write = {any(write.enable, happens), choose(happens, write.value, data)};
      }
    }
  }
  return writes;
}

void DesignRam::disturb(Writes& writes) const {
  for (const MemoryFault fault : faults_) {
    if (fault.kind != FaultKind::RamTransition) continue;
    Logic& value = write_to(fault.cell, writes).value;
    value = fault.value() ? both(cells_[fault.cell], value) : any(cells_[fault.cell], value);
  }
  const Writes uncoupled = writes;
  for (const MemoryFault fault : faults_) {
    const auto write = uncoupled.find(fault.cell);
    if (fault.kind != FaultKind::RamCoupling || write == uncoupled.end()) continue;
    const Logic moves =
        both(is(cells_[fault.cell], !fault.rises()), is(write->second.value, fault.rises()));
    Logic& value = write_to(fault.victim(), writes).value;
    value = choose(both(write->second.enable, moves), value, to_logic(fault.value()));
  }
}

bool DesignRam::end_round() {
  if (before_.empty()) before_ = now_;
  // An unknown clock may rise again in the next round, and would take what is here now.
  bool needs_round = now_.back() == Logic::X && before_ != now_;
  if (const Logic edge = edge_(before_.back(), now_.back()); edge != Logic::Zero) {
    Writes writes = writes_before();
    disturb(writes);
    bool has_changed = false;
    for (const auto& [cell, write] : writes) {
      const Logic next = choose(edge, cells_[cell], write.value);
      has_changed = std::exchange(cells_[cell], next) != next || has_changed;
    }
    for (std::size_t n = 0; has_changed && n < readers_.size(); ++n) readers_[n]->wake();
    needs_round = needs_round || has_changed;
  }
  before_ = now_;
  return needs_round;
}

RamOutput::RamOutput(const sc_core::sc_module_name& name, std::size_t pins, std::size_t lines,
                     DesignRam& ram, std::uint32_t column)
    : Cell(name, pins, 1), lines_(lines), ram_(ram), column_(column) {
  for (std::size_t line = 0; line < lines; ++line) add_path(line, 0);
  ram.add_reader(*this);
}

void RamOutput::evaluate() {
  std::vector<Logic> address(lines_);
  for (std::size_t line = 0; line < lines_; ++line) address[line] = pin(line);
  output(0).write(ram_.read(std::move(address), column_));
}

}  // namespace fabfault::systemc
