#include "fabric/sites/site_netlist.h"

#include <algorithm>
#include <deque>
#include <map>
#include <utility>

#include "fabric/sites/cell_array.h"

namespace fabfault::site {
namespace {

using netlist::CellArray;
using netlist::kOne;
using netlist::kZero;
using netlist::Operand;
using netlist::SiteBuilder;
using Operands = SiteBuilder::Operands;

class NetlistLowering {
 public:
  explicit NetlistLowering(SiteBuilder& site)
      : site_(site), netlist_(*site.kind().netlist), states_(netlist_.registers.size()) {
    for (std::uint32_t n = 0; n < netlist_.memories.size(); ++n) add_array(n);
  }

  void lower() {
    values_.reserve(netlist_.nodes.size());
    for (const Node& node : netlist_.nodes)
      values_.push_back(with_faults(node, evaluate(node).invert_if(node.inverts)));
    for (std::size_t n = 0; n < states_.size(); ++n) {
      const Netlist::Register& in = netlist_.registers[n];
      site_.define(states_[n], {value(in.clock), value(in.data), value(in.enable), value(in.force),
                                value(in.forced)});
    }
    for (std::uint32_t n = 0; n < arrays_.size(); ++n) connect_writers(n);
    for (const Netlist::Driver& driver : netlist_.drivers)
      site_.drive_bus(driver.pin, driver.drive, value(driver.enable), value(driver.data));
  }

 private:
  struct Array {
    Array(SiteBuilder& site, CellArray::Setup setup) : cells(site, std::move(setup)) {}

    CellArray cells;
    std::optional<bool> is_writable;
    std::map<std::uint32_t, Operands> rows;  // By reader.
  };
  struct WritePort {
    Operand enable;
    Operands address;
    Operands data;
    Operands bit_enables;
  };

  [[nodiscard]] Operand value(Ref ref) const { return values_[ref.node].invert_if(ref.inverted); }
  [[nodiscard]] Operands values(const Refs& refs) const {
    Operands found;
    found.reserve(refs.size());
    for (const Ref ref : refs) found.push_back(value(ref));
    return found;
  }
  // Whether the enable is lowered already and has folded to 0, so that its port can be left out.
  [[nodiscard]] bool is_known_low(Ref enable) const {
    return !site_.has_open_settings() && enable.node < values_.size() &&
           (value(enable) == kZero || value(enable) == !Operand(kOne));
  }
  [[nodiscard]] bool is_same_clock(Ref a, Ref b) const {
    return site_.has_open_settings() ? a.node == b.node && a.inverted == b.inverted
                                     : value(a) == value(b);
  }

  Operand with_faults(const Node& node, Operand sound) {
    if (!node.part) return sound;
    const bool is_pin = *node.part < site_.kind().pins.size();
    return is_pin ? site_.drive(*node.part, sound) : site_.net(*node.part, sound);
  }

  Operand evaluate(const Node& node) {
    switch (node.type) {
      case Node::Type::Constant:
        return netlist::constant(static_cast<Logic>(node.index));
      case Node::Type::SettingBit:
        return site_.bit(node.index, node.bit);
      case Node::Type::Pin:
        return site_.input(node.index);
      case Node::Type::Register:
        states_[node.index] =
            site_.declare(value(netlist_.registers[node.index].start), node.index);
        return states_[node.index].value;
      case Node::Type::And:
        return site_.all_of(values(node.inputs));
      case Node::Type::Or:
        return site_.any_of(values(node.inputs));
      case Node::Type::Xor:
        return parity(node);
      case Node::Type::Mux:
        return choose(node);
      case Node::Type::Read:
        return read(node);
    }
    return netlist::kUnknown;
  }

  Operand parity(const Node& node) {
    Operand sum = kZero;
    for (const Ref input : node.inputs) sum = site_.differ(sum, value(input));
    return sum;
  }

  Operand choose(const Node& node) {
    Operands entries = values(node.inputs);
    entries.resize(std::size_t{1} << node.select.size(), value(node.inputs.back()));
    return site_.look_up(std::move(entries), values(node.select));
  }

  void add_array(std::uint32_t number) {
    const Netlist::Memory& memory = netlist_.memories[number];
    const std::vector<std::uint32_t> upsets = site_.upset_registers();
    const bool has_upset_register = !upsets.empty() && upsets.front() < netlist_.registers.size();
    arrays_.emplace_back(
        site_,
        CellArray::Setup{.memory = number,
                         .start = memory.contents ? CellArray::contents(site_, *memory.contents)
                                                  : [&memory](std::uint32_t) -> Operand {
                           return netlist::constant(memory.start);
                         },
                         .first_register = memory.first_register,
                         .has_suspect_inputs = (memory.follows_memories && site_.has_faults()) ||
                                               (memory.follows_registers && has_upset_register)});
  }

  Operand read(const Node& node) {
    Array& array = arrays_[node.index];
    const auto [row, is_new] = array.rows.try_emplace(node.port);
    if (!is_new) return row->second[node.bit];
    // An enable that depends on a read is not lowered yet, and so counts as one that can be high.
    const std::vector<Netlist::Writer>& writers = netlist_.memories[node.index].writers;
    if (!array.is_writable) {
      array.is_writable = !std::all_of(writers.begin(), writers.end(), [&](const auto& writer) {
        return is_known_low(writer.enable);
      });
    }
    Operands address = values(node.inputs);
    array.cells.stick_addresses({&address});
    row->second = array.cells.read_row(node.port, address, *array.is_writable);
    return row->second[node.bit];
  }

  Operand delayed(Operand now, Operand start = kZero) {
    return site_.add_register(start, {.force = kOne, .forced = now});
  }

  // A register has one clock. Where the writers have several, the cells are therefore latches that
  // open for the one round in which a writer's clock has risen, and take its pins of the round
  // before.
  void connect_writers(std::uint32_t number) {
    const std::vector<Netlist::Writer>& all = netlist_.memories[number].writers;
    CellArray& cells = arrays_[number].cells;
    std::vector<std::uint32_t> active;
    for (std::uint32_t port = 0; port < all.size(); ++port) {
      if (!is_known_low(all[port].enable)) active.push_back(port);
    }
    const Operand clock = active.empty() ? kZero : value(all[active[0]].clock);
    const bool has_one_clock = std::all_of(active.begin(), active.end(), [&](std::uint32_t port) {
      return is_same_clock(all[port].clock, all[active[0]].clock);
    });

    std::vector<CellArray::Writer> writers;
    for (const std::uint32_t port : active) {
      const Netlist::Writer& nets = all[port];
      WritePort pins{value(nets.enable), values(nets.address), values(nets.data),
                     values(nets.bit_enables)};
      cells.stick_addresses({&pins.address});
      Operand edge = kOne;
      if (!has_one_clock) {
        edge = site_.all_of({value(nets.clock), !delayed(value(nets.clock), kOne)});
        pins.enable = delayed(pins.enable);
        for (Operands* bus : {&pins.address, &pins.data, &pins.bit_enables}) {
          for (Operand& line : *bus) line = delayed(line);
        }
      }
      writers.push_back({[this, &cells, port, pins](std::uint32_t cell) {
                           return write_to(cells, port, pins, cell);
                         },
                         edge});
    }
    cells.write(writers, has_one_clock ? std::optional(clock) : std::nullopt);
  }

  netlist::CellWrite write_to(CellArray& cells, std::uint32_t port, const WritePort& pins,
                              std::uint32_t cell) {
    const auto columns = static_cast<std::uint32_t>(pins.data.size());
    const std::uint32_t row = cell / columns;
    const std::uint32_t column = cell % columns;
    const Operand in_row = cells.piece(CellArray::RowStrobe, port, row, [&] {
      return site_.all_of({pins.enable, cells.matches(pins.address, row)});
    });
    const Operand in_column = cells.piece(CellArray::ColumnStrobe, port, column,
                                          [&] { return pins.bit_enables[column]; });
    const Operand data =
        cells.piece(CellArray::ColumnData, port, column, [&] { return pins.data[column]; });
    return {site_.all_of({in_row, in_column}), data};
  }

  SiteBuilder& site_;
  const Netlist& netlist_;
  Operands values_;  // By node, as far as the lowering has come.
  std::vector<SiteBuilder::State> states_;
  std::deque<Array> arrays_;
};

}  // namespace

void lower_netlist(SiteBuilder& site) {
  NetlistLowering(site).lower();
}

}  // namespace fabfault::site
