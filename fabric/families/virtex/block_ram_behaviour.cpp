// The two ports of a block RAM.
#include <array>

#include "fabric/families/virtex/behaviour.h"
#include "fabric/families/virtex/sites.h"
#include "fabric/sites/cell_array.h"

namespace fabfault::netlist {
namespace {

namespace ram = virtex::ram;

class BlockRamLowering {
 public:
  explicit BlockRamLowering(SiteBuilder& site)
      : site_(site), cells_(site, {.start = CellArray::contents(site, ram::kFirstContent)}) {
    for (std::uint32_t n = 0; n < ram::kPorts; ++n) take_pins(n);
    cells_.stick_addresses({&ports_[0].address, &ports_[1].address});
    connect_writers();
  }

  void lower() {
    for (std::uint32_t n = 0; n < ram::kPorts; ++n) add_outputs(n);
    std::vector<CellArray::Writer> writers;
    if (is_writable())
      writers.push_back({[this](std::uint32_t cell) { return sound_write(cell); }});
    const Operand clock = ports_[writers_[0].writes != kZero ? 0 : 1].clock;
    cells_.write(writers, has_two_clocks_ ? std::nullopt : std::optional(clock));
  }

 private:
  using Operands = SiteBuilder::Operands;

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

  [[nodiscard]] bool is_writable() const {
    return writers_[0].writes != kZero || writers_[1].writes != kZero;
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
    return cells_.matches(std::span(port.address).subspan(first, end - first), cell >> first);
  }

  CellWrite write_by(std::uint32_t n, std::uint32_t cell) {
    const Port& port = writers_[n];
    if (port.writes == kZero) return {kZero, kZero};
    const std::uint32_t column = cell % ram::kColumns;

    const Operand in_row = cells_.piece(CellArray::RowStrobe, n, cell / ram::kColumns, [&] {
      return site_.all_of({port.writes, matches(port, cell, ram::kColumnBits, ram::kAddressBits)});
    });
    const Operand in_column = cells_.piece(CellArray::ColumnStrobe, n, column, [&] {
      return by_width(n, [&](std::uint32_t k) { return matches(port, cell, k, ram::kColumnBits); });
    });
    const Operand data = cells_.piece(CellArray::ColumnData, n, column, [&] {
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

  void add_outputs(std::uint32_t n) {
    const Port& port = ports_[n];
    const Operands row =
        cells_.read_row(n, std::span(port.address).subspan(ram::kColumnBits), is_writable());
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
  CellArray cells_;
  std::array<Port, ram::kPorts> ports_;
  std::array<Port, ram::kPorts> writers_;  // As the cells see them.
  bool has_two_clocks_ = false;
};

}  // namespace

void lower_block_ram(SiteBuilder& site) {
  BlockRamLowering(site).lower();
}

}  // namespace fabfault::netlist
