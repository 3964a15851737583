#include "sim/systemc/families/virtex/block_ram.h"

#include <algorithm>
#include <utility>

namespace fabfault::systemc {

namespace ram = virtex::ram;

BlockRam::BlockRam(const sc_core::sc_module_name& name, const SiteSetup& setup)
    : SiteModel(name, setup) {
  for (std::uint32_t n = 0; n < ram::kPorts * ram::kColumns; ++n)
    outputs_.emplace_back(setup.board.registers(), *this, Logic::Zero);
  setup.board.registers().add(*this);
}

void BlockRam::restart() {
  cells_.load(ram::kFirstContent);
  is_first_round_ = true;
}

bool BlockRam::can_write(std::uint32_t port) const {
  return setting(ram::setting_of(port, ram::Writes)) != 0;
}

// The highest bit of the setting outranks the others.
std::uint32_t BlockRam::k_of(std::uint32_t port) const {
  return std::min(setting(ram::setting_of(port, ram::Width)), ram::kColumnBits);
}

BlockRam::Port BlockRam::pins_of(std::uint32_t port) const {
  Port pins{};
  for (std::uint32_t bit = 0; bit < ram::kAddressBits; ++bit)
    pins.address[bit] = input(ram::pin_of(port, ram::Address, bit));
  for (const MemoryDefect* defect : condition().defects(0, MemoryDefect::Type::Decoder))
    pins.address[defect->position] = to_logic(defect->value);
  for (std::uint32_t bit = 0; bit < ram::kColumns; ++bit)
    pins.data[bit] = input(ram::pin_of(port, ram::DataIn, bit));
  const Logic write_enable = input(ram::pin_of(port, ram::WriteEnable));
  pins.writes =
      select(ram::setting_of(port, ram::Writes), Logic::Zero, write_enable, invert(write_enable));
  pins.enable =
      invert_by(ram::setting_of(port, ram::InvertEnable), input(ram::pin_of(port, ram::Enable)));
  pins.clock =
      invert_by(ram::setting_of(port, ram::InvertClock), input(ram::pin_of(port, ram::Clock)));
  return pins;
}

std::vector<std::uint32_t> BlockRam::words_at(const Port& pins, std::uint32_t port) const {
  std::vector<std::uint32_t> words = {0};
  for (std::uint32_t bit = k_of(port); bit < ram::kAddressBits; ++bit) {
    for (std::size_t n = words.size(); n-- > 0;) {
      if (pins.address[bit] == Logic::One) words[n] |= 1U << bit;
      if (pins.address[bit] == Logic::X) words.push_back(words[n] | 1U << bit);
    }
  }
  return words;
}

void BlockRam::evaluate() {
  for (std::uint32_t port = 0; port < ram::kPorts; ++port) {
    const Port& pins = now_[port] = pins_of(port);
    const Logic reset =
        invert_by(ram::setting_of(port, ram::InvertReset), input(ram::pin_of(port, ram::Reset)));
    const std::vector<std::uint32_t> words = words_at(pins, port);
    for (std::uint32_t bit = 0; bit < ram::kColumns; ++bit) {
      Logic next = Logic::Zero;
      if (bit >> k_of(port) == 0) {
        Logic stored = cells_.shown(words.front() + bit);
        for (const std::uint32_t word : words) stored = either(stored, cells_.shown(word + bit));
        next = choose(pins.writes, stored, pins.data[bit]);
      }
      Register& latched = outputs_[port * ram::kColumns + bit];
      latched.present({pins.clock, both(next, invert(reset)), pins.enable});
      drive(ram::pin_of(port, ram::DataOut, bit), latched.value());
    }
  }
}

std::vector<std::uint32_t> BlockRam::cells_at_stake(std::uint32_t port) const {
  std::vector<std::uint32_t> cells;
  for (const std::uint32_t word : words_at(before_[port], port)) {
    for (std::uint32_t bit = 0; bit >> k_of(port) == 0; ++bit) cells.push_back(word + bit);
  }
  for (const MemoryDefect* defect : condition().defects(0, MemoryDefect::Type::Coupling))
    cells.push_back(defect->victim);
  return cells;
}

CellWrite BlockRam::write_to(std::uint32_t cell, std::uint32_t port, Logic edge) const {
  const Port& pins = before_[port];
  Logic enable = both(edge, both(pins.writes, pins.enable));
  for (std::uint32_t bit = k_of(port); bit < ram::kAddressBits; ++bit)
    enable = both(enable, is(pins.address[bit], (cell >> bit & 1) != 0));
  return {enable, pins.data[cell % (1U << k_of(port))]};
}

bool BlockRam::end_round() {
  if (std::exchange(is_first_round_, false)) before_ = now_;
  std::array<Logic, ram::kPorts> edges{};
  CellStore::Writes writes;
  bool needs_round = false;
  for (std::uint32_t port = 0; port < ram::kPorts; ++port) {
    edges[port] =
        can_write(port) ? rising_edge(before_[port].clock, now_[port].clock) : Logic::Zero;
    if (edges[port] == Logic::Zero) continue;
    for (const std::uint32_t cell : cells_at_stake(port)) writes[cell] = {};
    // An unknown clock may rise again in the next round, and would take what is here now.
    if (now_[port].clock == Logic::X && before_[port] != now_[port]) needs_round = true;
  }

  // With one port that writes, its edge clocks the array. With two, each edge enables its write.
  const bool has_two_clocks = can_write(0) && can_write(1);
  for (auto& [cell, write] : writes) {
    if (!has_two_clocks) {
      write = write_to(cell, can_write(0) ? 0 : 1, Logic::One);
      continue;
    }
    const CellWrite a = write_to(cell, 0, edges[0]);
    const CellWrite b = write_to(cell, 1, edges[1]);
    write = {any(a.enable, b.enable),
             choose(a.enable, b.data, choose(b.enable, a.data, either(a.data, b.data)))};
  }
  if (cells_.write(std::move(writes), has_two_clocks ? Logic::One : any(edges[0], edges[1]))) {
    wake();
    needs_round = true;
  }
  before_ = now_;
  return needs_round;
}

}  // namespace fabfault::systemc
