#include "sim/systemc/xc4000e/lut_ram.h"

namespace fabfault::systemc {

namespace clb = xc4000e::clb;

LutRam::LutRam(const sc_core::sc_module_name& name, const SiteCondition& clb,
               RegisterBank& registers)
    : Cell(name, Inputs, kTables), clb_(clb) {
  for (std::uint32_t n = 0; n < kTables * clb::kCells; ++n)
    cells_.emplace_back(registers, *this, Logic::Zero);
  for (std::size_t input = AddressF; input < WriteEnable; ++input)
    add_path(input, input / clb::kAddressBits);
}

void LutRam::load() {
  is_needed_ = is_set(clb::RamF) || is_set(clb::RamG) || !clb_.is_sound();
  for (std::uint32_t table = 0; table < kTables; ++table) {
    for (std::uint32_t n = 0; n < clb::kCells; ++n) {
      cell(table, n).start_at(to_logic((clb_.setting(clb::TableF + table) >> n & 1) != 0));
      cell(table, n).present({.clock = Logic::Zero});
    }
  }
}

std::vector<const MemoryDefect*> LutRam::defects(std::uint32_t table,
                                                 MemoryDefect::Type type) const {
  std::vector<const MemoryDefect*> found;
  for (const MemoryDefect* defect : clb_.memory_defects()) {
    if (defect->memory == table && defect->type == type) found.push_back(defect);
  }
  return found;
}

LutRam::Address LutRam::address(std::uint32_t table, Input port) const {
  Address lines{};
  for (std::size_t bit = 0; bit < lines.size(); ++bit) lines[bit] = pin(port + bit);
  if (!is_set(clb::RamF + table)) return lines;
  for (const MemoryDefect* defect : defects(table, MemoryDefect::Type::Decoder))
    lines[defect->position] = to_logic(defect->value);
  return lines;
}

LutRam::Writes LutRam::decode(std::uint32_t table) const {
  const bool is_f = table == 0;
  const std::uint32_t nets = is_f ? clb::RamFNets : clb::RamGNets;
  Logic enable = is_set(clb::RamF + table) ? pin(WriteEnable) : Logic::Zero;
  if (is_set(clb::Ram32x1)) enable = both(enable, is(pin(D1), is_f));
  enable = clb_.net(nets + clb::WriteEnable, enable);
  const bool takes_d0 = is_f || is_set(clb::Ram32x1) || is_set(clb::RamDualPort);
  const Logic data = clb_.net(nets + clb::WriteData, pin(takes_d0 ? D0 : D1));
  const Address lines = address(table, is_f || is_set(clb::RamDualPort) ? AddressF : AddressG);

  Writes writes{};
  for (std::uint32_t n = 0; n < clb::kCells; ++n) {
    Logic strobe = enable;
    for (std::uint32_t bit = 0; bit < lines.size(); ++bit) {
      const Logic line = clb_.net(nets + clb::WriteAddress + bit, lines[bit]);
      strobe = both(strobe, is(line, (n >> bit & 1) != 0));
    }
    writes[n] = {clb_.net(nets + clb::Strobe + n, strobe), data};
  }
  return writes;
}

void LutRam::disturb(std::uint32_t table, Writes& writes) {
  const Logic data = writes[0].data;
  for (const MemoryDefect* defect : defects(table, MemoryDefect::Type::Transition)) {
    Write& write = writes[defect->position];
    write = {both(write.enable, is(data, !defect->value)), to_logic(!defect->value)};
  }
  Writes own = writes;
  for (const MemoryDefect* defect : defects(table, MemoryDefect::Type::Stuck))
    own[defect->position].enable = Logic::Zero;
  for (const MemoryDefect* defect : defects(table, MemoryDefect::Type::Coupling)) {
    const Write& aggressor = own[defect->position];
    const Logic moves = both(both(aggressor.enable, is(aggressor.data, defect->rises)),
                             is(cell(table, defect->position).value(), !defect->rises));
    Write& victim = writes[defect->victim];
    victim = {choose(moves, victim.enable, Logic::One),
              choose(moves, victim.data, to_logic(defect->value))};
  }
}

Logic LutRam::read(std::uint32_t table) {
  std::array<Logic, clb::kCells> values{};
  for (std::uint32_t n = 0; n < values.size(); ++n) values[n] = cell(table, n).value();
  for (const MemoryDefect* defect : defects(table, MemoryDefect::Type::Stuck))
    values[defect->position] = to_logic(defect->value);
  std::size_t left = values.size();
  for (const Logic line : address(table, table == 0 ? AddressF : AddressG)) {
    left /= 2;
    for (std::size_t n = 0; n < left; ++n)
      values[n] = choose(line, values[2 * n], values[2 * n + 1]);
  }
  return values[0];
}

void LutRam::evaluate() {
  if (!is_needed_) return;
  const Logic clock = clb_.net(clb::WriteClock, is(pin(Clock), !is_set(clb::RamInvertK)));
  for (std::uint32_t table = 0; table < kTables; ++table) {
    Writes writes = decode(table);
    disturb(table, writes);
    for (std::uint32_t n = 0; n < clb::kCells; ++n) {
      const auto [enable, data] = writes[n];
      cell(table, n).present(is_set(clb::RamEdge) ? Register::Pins{clock, data, enable}
                                                  : Register::latch_pins(enable, data));
    }
    output(table).write(read(table));
  }
}

}  // namespace fabfault::systemc
