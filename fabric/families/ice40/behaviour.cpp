#include "fabric/families/ice40/behaviour.h"

#include <array>

#include "fabric/families/ice40/sites.h"
#include "fabric/sites/cell_array.h"

namespace fabfault::netlist {

void lower_plb(SiteBuilder& site) {
  using namespace ice40::plb;
  const Operand clock = site.invert_by(NegClk, site.input(Clk));
  const Operand enable = site.input(Cen);
  const Operand set_reset = site.input(Sr);
  Operand carry = site.select(CarryChain, {site.bit(CarrySet), site.input(Cin)});
  site.drive(CarryIn, carry);
  for (std::uint32_t cell = 0; cell < kCells; ++cell) {
    const auto flag = [&](CellSetting setting) { return site.bit(setting_of(cell, setting)); };
    SiteBuilder::Operands in(kInputs);
    for (std::uint32_t n = 0; n < kInputs; ++n) in[n] = site.input(cell * kInputs + n);
    SiteBuilder::Operands entries(1U << kInputs);
    for (std::uint32_t n = 0; n < entries.size(); ++n)
      entries[n] = site.bit(setting_of(cell, Init), n);
    const Operand lut = site.net(Lut + cell, site.look_up(entries, in));
    site.drive(Lout + cell, lut);

    const Operand majority = flag(CarryEnable) == kZero
                                 ? kUnknown
                                 : site.any_of({site.all_of({in[1], in[2]}),
                                                site.all_of({site.any_of({in[1], in[2]}), carry})});
    carry = site.net(Carry + cell, site.mux(flag(CarryEnable), kUnknown, majority));
    site.drive(Cout + cell, carry);

    const Operand data = site.mux(site.all_of({set_reset, !flag(AsyncSr)}), lut, flag(SetsHigh));
    const Operand stored = site.add_register(
        kZero, {clock, data, enable, site.all_of({set_reset, flag(AsyncSr)}), flag(SetsHigh)},
        cell);
    site.drive(Out + cell, site.mux(flag(DffEnable), lut, site.net(Ff + cell, stored)));
  }
}

void lower_ice40_io(SiteBuilder& site) {
  using namespace ice40::io;
  const Operand enable = site.input(Cen);
  const auto clock_at = [&](Pin pin) {
    return site.differ(site.input(pin), site.bit(NegClk, pin - InClk));
  };
  // The second of a pair takes the other edge, if the first was enabled. No source says how any
  // register of an I/O cell starts.
  const auto add_pair = [&](Operand clock, Operand first, Operand second, std::uint32_t number) {
    const Operand was_enabled = site.add_register(kUnknown, {clock, enable});
    return std::array{site.add_register(kUnknown, {clock, first, enable}, number),
                      site.add_register(kUnknown, {!clock, second, was_enabled}, number + 1)};
  };

  site.drive(BufferOut, site.mux(site.bit(InputEnable), kUnknown, site.input(PadIn)));
  const Operand pad = site.input(BufferIn);
  const std::array in = add_pair(clock_at(InClk), pad, pad, InFf0);
  const Operand unlatched = site.mux(site.bit(Input, 0), in[0], pad);
  const Operand latched =
      site.add_register(kUnknown, {.force = !site.input(Latch), .forced = unlatched});
  site.drive(DIn0, site.mux(site.bit(Input, 1), unlatched, latched));
  site.drive(DIn1, in[1]);

  const Operand clock = clock_at(OutClk);
  const Operand direct = site.input(DOut0);
  const Operand drives = site.input(OutEnable);
  const std::array out = add_pair(clock, direct, site.input(DOut1), OutFf0);
  const Operand drove = site.add_register(kUnknown, {clock, drives, enable}, EnableFf);
  const Operand is_on = site.select(Enable, {kZero, kOne, drives, drove});
  const Operand sent =
      site.select(Output, {site.mux(clock, out[1], out[0]), out[0], direct, !out[0]});
  // A buffer that is off for good gets no data, so that an input pad depends on no X.
  site.drive_bus(PadOut, Drive::Buffer, is_on, is_on == kZero ? kZero : sent);
  site.drive_bus(Pull, Drive::Weak, !site.bit(NoPullUp), kOne);
}

namespace {

class Ice40RamLowering {
 public:
  explicit Ice40RamLowering(SiteBuilder& site)
      : site_(site),
        cells_(site, {.start = CellArray::contents(site, ice40::ram::FirstContent),
                      .first_register = ice40::ram::kColumns}) {
    using namespace ice40::ram;
    for (std::uint32_t pin = 0; pin < Rdata; ++pin) pins_.push_back(site.input(pin));
    read_address_.assign(pins_.begin() + Raddr, pins_.begin() + Waddr);
    write_address_.assign(pins_.begin() + Waddr, pins_.begin() + Mask);
    cells_.stick_addresses({&read_address_, &write_address_});
    // RE and WE are known to be faulty, so a low level on them may or may not stop a port.
    reads_ = site.all_of({site.any_of({pins_[Re], kUnknown}), pins_[Rclke]});
    writes_ = site.all_of({site.any_of({pins_[We], kUnknown}), pins_[Wclke]});
  }

  void lower() {
    using namespace ice40::ram;
    const Operand write_clock = site_.invert_by(NegWclk, pins_[Wclk]);
    Operands row = cells_.read_row(0, std::span(read_address_).first(kRowBits), true);
    cells_.write({{[this](std::uint32_t cell) { return write_to(cell); }}}, write_clock);
    const Operand clock = site_.invert_by(NegRclk, pins_[Rclk]);
    const Operand collides = is_about_to_write_read_row(write_clock);
    for (std::uint32_t column = 0; column < kColumns; ++column) {
      const Operand is_read =
          by_mode(ReadMode, [&](std::uint32_t mode) { return picks(read_address_, column, mode); });
      const Operand stored =
          site_.mux(site_.all_of({collides, column_strobe(column)}), row[column], kUnknown);
      row[column] =
          site_.add_register(kUnknown, {clock, site_.all_of({stored, is_read}), reads_}, column);
    }
    for (std::uint32_t pin = 0; pin < kColumns; ++pin) {
      const Operand data = by_mode(ReadMode, [&](std::uint32_t mode) -> Operand {
        const auto first = row.begin() + (pin >> mode << mode);
        return data_pin_of(pin, mode) == pin ? site_.any_of({first, first + (1 << mode)})
                                             : kUnknown;
      });
      site_.drive(Rdata + pin, site_.mux(site_.bit(Power), kUnknown, data));
    }
  }

 private:
  using Operands = SiteBuilder::Operands;

  template <typename Choice>
  Operand by_mode(std::uint32_t setting, Choice&& choice) {
    Operands choices(ice40::ram::kModes);
    for (std::uint32_t mode = 0; mode < choices.size(); ++mode) choices[mode] = choice(mode);
    return site_.select(setting, choices);
  }

  Operand picks(const Operands& address, std::uint32_t column, std::uint32_t mode) {
    return cells_.matches(std::span(address).subspan(ice40::ram::kRowBits, mode), column);
  }

  Operand is_about_to_write_read_row(Operand write_clock) {
    using namespace ice40::ram;
    Operands terms = {!write_clock, pins_[We], pins_[Wclke]};
    for (std::uint32_t bit = 0; bit < kRowBits; ++bit)
      terms.push_back(!site_.differ(read_address_[bit], write_address_[bit]));
    return site_.all_of(terms);
  }

  Operand column_strobe(std::uint32_t column) {
    using namespace ice40::ram;
    return cells_.piece(CellArray::ColumnStrobe, 0, column, [&] {
      return by_mode(WriteMode, [&](std::uint32_t mode) {
        return mode == 0 ? !pins_[Mask + column] : picks(write_address_, column, mode);
      });
    });
  }

  CellWrite write_to(std::uint32_t cell) {
    using namespace ice40::ram;
    const std::uint32_t column = cell % kColumns;
    const Operand in_row = cells_.piece(CellArray::RowStrobe, 0, cell / kColumns, [&] {
      return site_.all_of(
          {writes_, cells_.matches(std::span(write_address_).first(kRowBits), cell / kColumns)});
    });
    const Operand in_column = column_strobe(column);
    const Operand data = cells_.piece(CellArray::ColumnData, 0, column, [&] {
      return by_mode(WriteMode,
                     [&](std::uint32_t mode) { return pins_[Wdata + data_pin_of(column, mode)]; });
    });
    return {site_.all_of({in_row, in_column}), data};
  }

  SiteBuilder& site_;
  CellArray cells_;
  Operands pins_;
  Operands read_address_;
  Operands write_address_;
  Operand reads_;
  Operand writes_;
};

}  // namespace

void lower_ice40_ram(SiteBuilder& site) {
  using namespace ice40::ram;
  if (site.bit(Power) != kZero) return Ice40RamLowering(site).lower();
  for (std::uint32_t pin = 0; pin < kColumns; ++pin) site.drive(Rdata + pin, kUnknown);
}

}  // namespace fabfault::netlist
