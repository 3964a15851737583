#include "sim/systemc/families/ice40/ram.h"

#include <span>

namespace fabfault::systemc {
namespace {

// Whether the lines hold the low bits of the value.
Logic holds(std::span<const Logic> lines, std::uint32_t value) {
  Logic all = Logic::One;
  for (std::size_t bit = 0; bit < lines.size(); ++bit)
    all = both(all, is(lines[bit], (value >> bit & 1) != 0));
  return all;
}

// Those that the address could mean.
std::vector<std::uint32_t> rows_at(std::span<const Logic> address) {
  std::vector<std::uint32_t> rows = {0};
  for (std::uint32_t bit = 0; bit < ice40::ram::kRowBits; ++bit) {
    for (std::size_t n = rows.size(); n-- > 0;) {
      if (address[bit] == Logic::One) rows[n] |= 1U << bit;
      if (address[bit] == Logic::X) rows.push_back(rows[n] | 1U << bit);
    }
  }
  return rows;
}

}  // namespace

Ice40Ram::Ice40Ram(const sc_core::sc_module_name& name, const SiteSetup& setup)
    : SiteModel(name, setup) {
  while (outputs_.size() < ice40::ram::kColumns)
    outputs_.emplace_back(setup.board.registers(), *this, Logic::X);
  setup.board.registers().add(*this);
}

void Ice40Ram::restart() {
  cells_.load(ice40::ram::FirstContent);
  is_first_round_ = true;
}

void Ice40Ram::upset(std::uint32_t number) {
  number < outputs_.size() ? outputs_[number].flip() : cells_.flip(number - ice40::ram::kColumns);
  wake();
}

Ice40Ram::Address Ice40Ram::address_from(std::uint32_t first_pin) const {
  Address address{};
  for (std::uint32_t bit = 0; bit < address.size(); ++bit) address[bit] = input(first_pin + bit);
  for (const MemoryDefect* defect : condition().defects(0, MemoryDefect::Type::Decoder))
    address[defect->position] = to_logic(defect->value);
  return address;
}

// RE and WE are known to be faulty, so only the clock enable is sure to stop a port.
Logic Ice40Ram::is_enabled(std::uint32_t enable, std::uint32_t clock_enable) const {
  return both(input(enable) == Logic::One ? Logic::One : Logic::X, input(clock_enable));
}

Logic Ice40Ram::writes_column(std::uint32_t column) const {
  using namespace ice40::ram;
  const std::uint32_t mode = setting(WriteMode);
  return mode == 0 ? invert(input(Mask + column))
                   : holds(std::span(now_.address).subspan(kRowBits, mode), column);
}

// Tells whether the write port waits only for its edge to write the row at this address.
Logic Ice40Ram::is_about_to_write(const Address& address) const {
  using namespace ice40::ram;
  Logic all = both(invert(now_.clock), both(input(We), input(Wclke)));
  for (std::uint32_t bit = 0; bit < kRowBits; ++bit)
    all = both(all, choose(address[bit], invert(now_.address[bit]), now_.address[bit]));
  return all;
}

void Ice40Ram::read() {
  using namespace ice40::ram;
  const Address address = address_from(Raddr);
  const std::vector<std::uint32_t> rows = rows_at(address);
  const std::uint32_t mode = setting(ReadMode);
  const Logic collides = is_about_to_write(address);
  std::array<Logic, kColumns> data{};
  for (std::uint32_t pin = 0; pin < kColumns; ++pin)
    data[pin] = data_pin_of(pin, mode) == pin ? Logic::Zero : Logic::X;
  for (std::uint32_t column = 0; column < kColumns; ++column) {
    Logic stored = cells_.shown(rows.front() * kColumns + column);
    for (const std::uint32_t row : rows)
      stored = either(stored, cells_.shown(row * kColumns + column));
    if (both(collides, writes_column(column)) != Logic::Zero) stored = Logic::X;
    outputs_[column].present(
        {invert_by(NegRclk, input(Rclk)),
         both(stored, holds(std::span(address).subspan(kRowBits, mode), column)),
         is_enabled(Re, Rclke)});
    Logic& pin = data[data_pin_of(column, mode)];
    pin = any(pin, outputs_[column].value());
  }
  for (std::uint32_t pin = 0; pin < kColumns; ++pin)
    drive(Rdata + pin, select(Power, Logic::X, data[pin]));
}

void Ice40Ram::evaluate() {
  using namespace ice40::ram;
  now_.address = address_from(Waddr);
  now_.clock = invert_by(NegWclk, input(Wclk));
  const std::uint32_t mode = setting(WriteMode);
  for (std::uint32_t column = 0; column < kColumns; ++column) {
    now_.columns[column] = both(writes_column(column), is_enabled(We, Wclke));
    now_.data[column] = input(Wdata + data_pin_of(column, mode));
  }
  read();
}

CellWrite Ice40Ram::write_to(std::uint32_t cell) const {
  using namespace ice40::ram;
  const Logic in_row = holds(std::span(before_.address).first(kRowBits), cell / kColumns);
  return {both(in_row, before_.columns[cell % kColumns]), before_.data[cell % kColumns]};
}

bool Ice40Ram::end_round() {
  using namespace ice40::ram;
  if (std::exchange(is_first_round_, false)) before_ = now_;
  // An unknown clock may rise again in the next round, and would take what is here now.
  bool needs_round = now_.clock == Logic::X && before_ != now_;
  if (const Logic edge = rising_edge(before_.clock, now_.clock); edge != Logic::Zero) {
    CellStore::Writes writes;
    for (const std::uint32_t row : rows_at(before_.address)) {
      for (std::uint32_t cell = row * kColumns; cell < (row + 1) * kColumns; ++cell)
        writes[cell] = write_to(cell);
    }
    for (const MemoryDefect* defect : condition().defects(0, MemoryDefect::Type::Coupling))
      writes[defect->victim] = write_to(defect->victim);
    if (cells_.write(std::move(writes), edge)) {
      wake();
      needs_round = true;
    }
  }
  before_ = now_;
  return needs_round;
}

}  // namespace fabfault::systemc
