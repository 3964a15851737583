// A block RAM as 256 rows of 16 registers, with a tree of muxes for each column and port.
#include <algorithm>
#include <array>
#include <map>

#include "fabric/virtex/sites.h"
#include "sim/circuit/memory_cell.h"
#include "sim/circuit/virtex/site_models.h"

namespace fabfault::circuit {
namespace {

namespace ram = virtex::ram;

class BlockRamLowering {
 public:
  explicit BlockRamLowering(SiteBuilder& site)
      : site_(site), defects_(site.defects(0)), is_all_suspect_(site.has_stuck_parts()) {
    for (std::uint32_t n = 0; n < ram::kPorts; ++n) take_pins(n);
    for (const SiteBuilder::Defect& defect : defects_) {
      const MemoryDefect& what = defect.what;
      if (what.type == Type::Decoder) {
        stick_address_bit(site, defect, kOne, ports_[0].address[what.position],
                          ports_[1].address[what.position]);
        is_all_suspect_ = true;
      } else {
        by_cell_.emplace(what.type == Type::Coupling ? what.victim : what.position, &defect);
      }
    }
    connect_writers();
  }

  void lower() {
    for (std::uint32_t n = 0; n < ram::kPorts; ++n) add_outputs(n);
  }

 private:
  using Operands = SiteBuilder::Operands;
  using Type = MemoryDefect::Type;
  static constexpr std::uint32_t kRowBits = ram::kAddressBits - ram::kColumnBits;

  // The pieces of one sort are numbered below 2 * kCells.
  enum Sort : std::uint8_t { RowStrobe, ColumnStrobe, ColumnData, Held, Shown, Read };
  static std::uint32_t number_of(Sort sort, std::uint32_t port, std::uint32_t index) {
    return (sort * ram::kPorts + port) * 2 * ram::kCells + index;
  }

  struct Port {
    Operands address;
    Operands data;
    Operand writes;
    Operand enable;
    Operand clock;
  };

  void take_pins(std::uint32_t n) {
    Port& port = ports_[n];
    const auto input = [&](ram::PortPin pin, std::uint32_t bit = 0) {
      return site_.input(ram::pin_of(n, pin, bit));
    };
    for (std::uint32_t bit = 0; bit < ram::kAddressBits; ++bit)
      port.address.push_back(input(ram::Address, bit));
    for (std::uint32_t bit = 0; bit < ram::kColumns; ++bit)
      port.data.push_back(input(ram::DataIn, bit));
    const Operand write_enable = input(ram::WriteEnable);
    port.writes =
        site_.select(ram::setting_of(n, ram::Writes), {kZero, write_enable, !write_enable});
    port.enable = site_.invert_by(ram::setting_of(n, ram::InvertEnable), input(ram::Enable));
    port.clock = site_.invert_by(ram::setting_of(n, ram::InvertClock), input(ram::Clock));
  }

  // A register has one clock. If both ports can write, the cells are therefore latches that open
  // for the one round in which a port's clock has risen, and take its pins of the round before.
  void connect_writers() {
    has_two_clocks_ = ports_[0].writes != kZero && ports_[1].writes != kZero;
    const auto delayed = [&](Operand value, Operand start = kZero) {
      return site_.add_register(start, {.force = kOne, .forced = value});
    };
    writers_ = ports_;
    for (Port& port : writers_) {
      port.writes = site_.all_of({port.writes, port.enable});
      if (!has_two_clocks_) continue;
      port.writes = site_.all_of({delayed(port.writes), port.clock, !delayed(port.clock, kOne)});
      for (Operand& line : port.address) line = delayed(line);
      for (Operand& line : port.data) line = delayed(line);
    }
  }

  // `choice(k)` is for a port of 2^k bits.
  template <typename Choice>
  Operand by_width(std::uint32_t port, Choice&& choice) {
    Operands choices;
    for (std::uint32_t k = 0; k <= ram::kColumnBits; ++k) choices.push_back(choice(k));
    return site_.select(ram::setting_of(port, ram::Width), choices);
  }

  // Whether the address bits from `first` up to `end` are those of the cell.
  Operand matches(const Port& port, std::uint32_t cell, std::uint32_t first, std::uint32_t end) {
    Operands literals;
    for (std::uint32_t bit = first; bit < end; ++bit)
      literals.push_back(port.address[bit].invert_if((cell >> bit & 1) == 0));
    return site_.all_of(literals);
  }

  CellWrite write_by(std::uint32_t n, std::uint32_t cell) {
    const Port& port = writers_[n];
    if (port.writes == kZero) return {kZero, kZero};
    const std::uint32_t column = cell % ram::kColumns;
    const bool is_sound = !is_all_suspect_;
    const Operand in_row =
        site_.piece(number_of(RowStrobe, n, cell / ram::kColumns), is_sound, [&] {
          return site_.all_of(
              {port.writes, matches(port, cell, ram::kColumnBits, ram::kAddressBits)});
        });
    const Operand in_column = site_.piece(number_of(ColumnStrobe, n, column), is_sound, [&] {
      return by_width(n, [&](std::uint32_t k) { return matches(port, cell, k, ram::kColumnBits); });
    });
    const Operand data = site_.piece(number_of(ColumnData, n, column), is_sound, [&] {
      return by_width(n, [&](std::uint32_t k) { return port.data[column % (1U << k)]; });
    });
    return {site_.all_of({in_row, in_column}), data};
  }

  // Two ports that write different values at once leave X.
  CellWrite sound_write(std::uint32_t cell) {
    const CellWrite a = write_by(0, cell);
    const CellWrite b = write_by(1, cell);
    if (!has_two_clocks_) return ports_[0].writes != kZero ? a : b;
    const Operand with_a = site_.mux(b.enable, a.data, site_.mux(kUnknown, a.data, b.data));
    return {site_.any_of({a.enable, b.enable}), site_.mux(a.enable, b.data, with_a)};
  }

  template <typename Act>
  void for_each_defect(std::uint32_t cell, Type type, Act&& act) {
    for (auto [at, end] = by_cell_.equal_range(cell); at != end; ++at) {
      if (at->second->what.type == type) act(*at->second);
    }
  }

  CellWrite uncoupled_write(std::uint32_t cell) {
    const CellWrite sound = sound_write(cell);
    CellWrite write = sound;
    for_each_defect(cell, Type::Transition,
                    [&](const auto& defect) { block_transition(site_, defect, sound, write); });
    return write;
  }

  [[nodiscard]] bool is_sound(std::uint32_t cell) const {
    return !is_all_suspect_ && !by_cell_.contains(cell);
  }

  // Cells can be coupled to one another both ways, so each is declared first and defined later.
  Operand held(std::uint32_t cell) {
    return site_.piece(number_of(Held, 0, cell), is_sound(cell), [&] {
      const Operand start =
          site_.bit(ram::kFirstContent + cell / ram::kContentBits, cell % ram::kContentBits);
      if (writers_[0].writes == kZero && writers_[1].writes == kZero) return start;
      return undefined_.emplace_back(cell, site_.declare(start)).second.value;
    });
  }

  void define_cells() {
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
      const Operand clock = ports_[writers_[0].writes != kZero ? 0 : 1].clock;
      site_.define(state,
                   has_two_clocks_
                       ? SiteBuilder::StateInputs{.force = write.enable, .forced = write.data}
                       : SiteBuilder::StateInputs{clock, write.data, write.enable});
    }
  }

  Operand shown(std::uint32_t cell) {
    return site_.piece(number_of(Shown, 0, cell), is_sound(cell), [&] {
      const Operand stored = held(cell);
      Operand value = stored;
      for_each_defect(cell, Type::Stuck,
                      [&](const auto& defect) { stick_cell(site_, defect, stored, value); });
      return value;
    });
  }

  // What a port reads from the 2^bits rows of one column that start with this cell.
  Operand read(std::uint32_t port, std::uint32_t first, std::uint32_t bits) {
    if (bits == 0) return shown(first);
    const std::uint32_t half = ram::kColumns << (bits - 1);
    const auto is_in_column = [&](const auto& entry) {
      return (entry.first - first) % ram::kColumns == 0;
    };
    const bool is_sound =
        !is_all_suspect_ && std::none_of(by_cell_.lower_bound(first),
                                         by_cell_.lower_bound(first + 2 * half), is_in_column);
    // No other run of rows has the same middle.
    return site_.piece(number_of(Read, port, first + half), is_sound, [&] {
      const Operand low = read(port, first, bits - 1);
      return site_.mux(ports_[port].address[ram::kColumnBits + bits - 1], low,
                       read(port, first + half, bits - 1));
    });
  }

  void add_outputs(std::uint32_t n) {
    const Port& port = ports_[n];
    Operands row;
    for (std::uint32_t column = 0; column < ram::kColumns; ++column)
      row.push_back(read(n, column, kRowBits));
    define_cells();
    const Operand reset = site_.invert_by(ram::setting_of(n, ram::InvertReset),
                                          site_.input(ram::pin_of(n, ram::Reset)));
    for (std::uint32_t bit = 0; bit < ram::kColumns; ++bit) {
      const Operand data = by_width(n, [&](std::uint32_t k) -> Operand {
        if (bit >> k != 0) return kZero;
        Operands cells;
        for (std::uint32_t column = bit; column < ram::kColumns; column += 1U << k)
          cells.push_back(row[column]);
        const Operand stored = site_.look_up(
            cells, {port.address.begin() + k, port.address.begin() + ram::kColumnBits});
        return site_.mux(port.writes, stored, port.data[bit]);
      });
      site_.drive(
          ram::pin_of(n, ram::DataOut, bit),
          site_.add_register(kZero, {port.clock, site_.all_of({data, !reset}), port.enable}));
    }
  }

  SiteBuilder& site_;
  std::vector<SiteBuilder::Defect> defects_;
  bool is_all_suspect_;
  std::multimap<std::uint32_t, const SiteBuilder::Defect*> by_cell_;  // That they change.
  std::array<Port, ram::kPorts> ports_;
  std::array<Port, ram::kPorts> writers_;  // As the cells see them.
  bool has_two_clocks_ = false;
  std::vector<std::pair<std::uint32_t, SiteBuilder::State>> undefined_;
};

}  // namespace

void lower_block_ram(SiteBuilder& site) {
  BlockRamLowering(site).lower();
}

}  // namespace fabfault::circuit
