#include "sim/systemc/netlist_site.h"

#include <algorithm>
#include <map>
#include <utility>

namespace fabfault::systemc {
namespace {

// The rows that an address with X in it may select.
std::vector<std::uint32_t> possible_rows(std::span<const Logic> address) {
  std::vector<std::uint32_t> rows = {0};
  for (std::size_t bit = 0; bit < address.size(); ++bit) {
    for (std::size_t n = rows.size(); n-- > 0;) {
      if (address[bit] == Logic::One) rows[n] |= 1U << bit;
      if (address[bit] == Logic::X) rows.push_back(rows[n] | 1U << bit);
    }
  }
  return rows;
}

}  // namespace

NetlistSite::Ram::Ram(NetlistSite& owner, std::uint32_t number)
    : owner_(owner),
      number_(number),
      columns_(owner.condition().kind().memories[number].columns),
      cells_(owner.condition(), number),
      now_(owner.netlist_.memories[number].writers.size()) {}

void NetlistSite::Ram::restart() {
  const site::Netlist::Memory& memory = owner_.netlist_.memories[number_];
  memory.contents ? cells_.load(*memory.contents) : cells_.fill(memory.start);
  is_first_round_ = true;
}

NetlistSite::Values NetlistSite::Ram::decoded(Values address) const {
  for (const MemoryDefect* defect :
       owner_.condition().defects(number_, MemoryDefect::Type::Decoder))
    address[defect->position] = to_logic(defect->value);
  return address;
}

Logic NetlistSite::Ram::read(const Values& address, std::uint32_t column) const {
  const std::vector<std::uint32_t> rows = possible_rows(decoded(address));
  Logic agreed = cells_.shown(rows.front() * columns_ + column);
  for (std::size_t n = 1; n < rows.size() && agreed != Logic::X; ++n)
    agreed = either(agreed, cells_.shown(rows[n] * columns_ + column));
  return agreed;
}

CellStore::Writes NetlistSite::Ram::writes_of(const Writer& port) const {
  CellStore::Writes writes;
  if (port.enable == Logic::Zero) return writes;
  // A coupling may write its victim, and then the data that the victim is offered matters.
  for (const MemoryDefect* defect :
       owner_.condition().defects(number_, MemoryDefect::Type::Coupling))
    writes[defect->victim] = {Logic::Zero, port.data[defect->victim % columns_]};
  const std::vector<std::uint32_t> rows = possible_rows(decoded(port.address));
  const Logic in_row = both(port.enable, rows.size() == 1 ? Logic::One : Logic::X);
  for (const std::uint32_t row : rows) {
    for (std::uint32_t column = 0; column < columns_; ++column)
      writes[row * columns_ + column] = {both(in_row, port.bit_enables[column]), port.data[column]};
  }
  cells_.disturb(writes);
  return writes;
}

bool NetlistSite::Ram::end_round() {
  struct Demand {
    Logic set = Logic::Zero;
    Logic clear = Logic::Zero;
  };
  if (std::exchange(is_first_round_, false)) before_ = now_;
  bool needs_round = false;
  std::map<std::uint32_t, Demand> demands;
  for (std::size_t port = 0; port < now_.size(); ++port) {
    // An unknown clock may rise again in the next round, and would take what is here now.
    if (now_[port].clock == Logic::X && before_[port] != now_[port]) needs_round = true;
    const Logic edge = rising_edge(before_[port].clock, now_[port].clock);
    if (edge == Logic::Zero) continue;
    for (const auto& [cell, write] : writes_of(before_[port])) {
      Demand& demand = demands[cell];
      const Logic happens = both(edge, write.enable);
      demand = {any(demand.set, both(happens, write.data)),
                any(demand.clear, both(happens, invert(write.data)))};
    }
  }
  for (const auto& [cell, demand] : demands) {
    const Logic next = choose(demand.clear, choose(demand.set, cells_.held(cell), Logic::One),
                              choose(demand.set, Logic::Zero, Logic::X));
    if (!cells_.store(cell, next)) continue;
    owner_.wake();
    needs_round = true;
  }
  before_ = now_;
  return needs_round;
}

NetlistSite::NetlistSite(const sc_core::sc_module_name& name, const SiteSetup& setup)
    : SiteModel(name, setup),
      netlist_(*setup.kind.netlist),
      values_(netlist_.nodes.size(), Logic::X) {
  for (std::size_t n = 0; n < netlist_.nodes.size(); ++n) {
    const site::Node& node = netlist_.nodes[n];
    if (node.is_static) ++static_nodes_;
    if (node.part && *node.part < setup.kind.pins.size()) output_nodes_.push_back(n);
  }
  while (registers_.size() < netlist_.registers.size())
    registers_.emplace_back(setup.board.registers(), *this, Logic::X);
  for (std::uint32_t n = 0; n < netlist_.memories.size(); ++n)
    setup.board.registers().add(rams_.emplace_back(*this, n));
}

void NetlistSite::configure() {
  for (std::size_t n = 0; n < static_nodes_; ++n) update(n);
  for (std::size_t n = 0; n < registers_.size(); ++n)
    registers_[n].start_at(value(netlist_.registers[n].start));
}

void NetlistSite::upset(std::uint32_t number) {
  if (number < registers_.size()) return registers_[number].flip();
  std::size_t memory = rams_.size() - 1;
  while (number < netlist_.memories[memory].first_register) --memory;
  rams_[memory].flip(number - netlist_.memories[memory].first_register);
  wake();
}

NetlistSite::Values NetlistSite::values(const site::Refs& refs) const {
  Values found;
  found.reserve(refs.size());
  for (const site::Ref ref : refs) found.push_back(value(ref));
  return found;
}

// Gives the input that the lowest `lines` select lines pick, among those from `first` on.
Logic NetlistSite::pick(const site::Node& mux, std::size_t first, std::size_t lines) const {
  if (lines == 0) return value(mux.inputs[std::min(first, mux.inputs.size() - 1)]);
  const Logic line = value(mux.select[lines - 1]);
  const std::size_t upper = first + (std::size_t{1} << (lines - 1));
  if (line != Logic::X) return pick(mux, line == Logic::One ? upper : first, lines - 1);
  return either(pick(mux, first, lines - 1), pick(mux, upper, lines - 1));
}

Logic NetlistSite::compute(const site::Node& node) const {
  using Type = site::Node::Type;
  const auto fold = [&](Logic result, Logic (*combine)(Logic, Logic)) {
    for (const site::Ref each : node.inputs) result = combine(result, value(each));
    return result;
  };
  switch (node.type) {
    case Type::Constant:
      return static_cast<Logic>(node.index);
    case Type::SettingBit:
      return to_logic(condition().bit(node.index, node.bit));
    case Type::Pin:
      return input(node.index);
    case Type::Register:
      return registers_[node.index].value();
    case Type::And:
      return fold(Logic::One, both);
    case Type::Or:
      return fold(Logic::Zero, any);
    case Type::Xor:
      return fold(Logic::Zero, differ);
    case Type::Mux:
      return pick(node, 0, node.select.size());
    case Type::Read:
      return rams_[node.index].read(values(node.inputs), node.bit);
  }
  return Logic::X;
}

void NetlistSite::update(std::size_t number) {
  const site::Node& node = netlist_.nodes[number];
  const Logic sound = is(compute(node), !node.inverts);
  values_[number] = node.part ? net(*node.part, sound) : sound;
}

void NetlistSite::evaluate() {
  for (std::size_t n = static_nodes_; n < values_.size(); ++n) update(n);
  for (const std::size_t n : output_nodes_)
    output(netlist_.nodes[n].part.value()).write(values_[n]);
  for (const site::Netlist::Driver& driver : netlist_.drivers) {
    if (driver.drive == Drive::Weak) {
      pull_to(driver.pin, value(driver.enable) == Logic::One ? value(driver.data) : Logic::X);
    } else {
      drive_bus(driver.pin, value(driver.enable), value(driver.data));
    }
  }
  for (std::size_t n = 0; n < registers_.size(); ++n) {
    const site::Netlist::Register& in = netlist_.registers[n];
    const Logic force = value(in.force);
    registers_[n].present({value(in.clock), value(in.data), value(in.enable),
                           both(force, invert(value(in.forced))), both(force, value(in.forced))});
  }
  for (std::size_t n = 0; n < rams_.size(); ++n) {
    const std::vector<site::Netlist::Writer>& writers = netlist_.memories[n].writers;
    for (std::size_t port = 0; port < writers.size(); ++port) {
      const site::Netlist::Writer& in = writers[port];
      rams_[n].present(port, {value(in.clock), value(in.enable), values(in.address),
                              values(in.data), values(in.bit_enables)});
    }
  }
}

}  // namespace fabfault::systemc
