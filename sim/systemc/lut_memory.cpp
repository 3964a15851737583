#include "sim/systemc/lut_memory.h"

#include "sim/systemc/cell_writes.h"

namespace fabfault::systemc {

LutMemory::LutMemory(RegisterBank& registers, Cell& owner, const SiteCondition& site,
                     std::uint32_t table, std::uint32_t first_net)
    : site_(site), table_(table), first_net_(first_net) {
  for (std::uint32_t n = 0; n < lut_ram::kCells; ++n)
    cells_.emplace_back(registers, owner, Logic::Zero);
}

void LutMemory::load(bool is_ram) {
  is_ram_ = is_ram;
  for (std::uint32_t n = 0; n < lut_ram::kCells; ++n) {
    cells_[n].start_at(to_logic((site_.setting(table_) >> n & 1) != 0));
    cells_[n].present({.clock = Logic::Zero});
  }
}

LutMemory::Address LutMemory::decoded(Address address) const {
  if (!is_ram_) return address;
  for (const MemoryDefect* defect : site_.defects(table_, MemoryDefect::Type::Decoder))
    address[defect->position] = to_logic(defect->value);
  return address;
}

LutMemory::Values LutMemory::shown() const {
  Values values{};
  for (std::uint32_t n = 0; n < values.size(); ++n) values[n] = cells_[n].value();
  for (const MemoryDefect* defect : site_.defects(table_, MemoryDefect::Type::Stuck))
    values[defect->position] = to_logic(defect->value);
  return values;
}

void LutMemory::present(const WritePort& port) {
  const Logic enable = net(lut_ram::WriteEnable, port.enable);
  const Logic data = net(lut_ram::WriteData, port.data);
  const Address lines = decoded(port.address);
  const Values values = shown();
  std::array<CellWrite, lut_ram::kCells> writes{};
  for (std::uint32_t n = 0; n < lut_ram::kCells; ++n) {
    Logic strobe = enable;
    for (std::uint32_t bit = 0; bit < lines.size() && !port.shifts; ++bit)
      strobe = both(strobe, is(net(lut_ram::WriteAddress + bit, lines[bit]), (n >> bit & 1) != 0));
    writes[n] = {net(lut_ram::Strobe + n, strobe), port.shifts && n > 0 ? values[n - 1] : data};
  }
  disturb_writes(site_, table_, writes, [&](std::uint32_t n) { return cells_[n].value(); });
  for (std::uint32_t n = 0; n < lut_ram::kCells; ++n) {
    const CellWrite& write = writes[n];
    cells_[n].present(port.by_edge ? Register::Pins{port.clock, write.data, write.enable}
                                   : Register::latch_pins(write.enable, write.data));
  }
}

Logic LutMemory::read(const Address& address) const {
  Values values = shown();
  std::size_t left = values.size();
  for (const Logic line : decoded(address)) {
    left /= 2;
    for (std::size_t n = 0; n < left; ++n)
      values[n] = choose(line, values[2 * n], values[2 * n + 1]);
  }
  return values[0];
}

}  // namespace fabfault::systemc
