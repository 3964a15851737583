#include "fabric/families/virtex/behaviour.h"

#include "fabric/families/virtex/sites.h"
#include "fabric/sites/lut_ram.h"

namespace fabfault::netlist {
namespace {

// The storage element of a slice or an IOB. The last three are flags.
struct Storage {
  Operand clock;
  Operand data;
  Operand enable;
  Operand set_reset;
  Operand reverse;
  Operand init;
  Operand is_latch;
  Operand is_synchronous;
};

Operand add_storage(SiteBuilder& site, const Storage& in) {
  const Operand acts = site.any_of({in.set_reset, in.reverse});
  const Operand value = site.differ(in.init, site.all_of({in.reverse, !in.set_reset}));
  const Operand clocked = site.all_of({acts, in.is_synchronous});
  const Operand at_once = site.all_of({acts, !in.is_synchronous});
  const Operand data = site.mux(clocked, in.data, value);
  const Operand enable = site.any_of({in.enable, clocked});
  const Operand is_open = site.all_of({in.is_latch, !in.clock, enable});
  return site.add_register(
      in.init, {.clock = in.clock,
                .data = data,
                .enable = site.all_of({enable, !in.is_latch}),
                .force = site.any_of({at_once, is_open}),
                .forced = site.mux(in.is_latch, value, site.mux(at_once, data, value))});
}

class SliceLowering {
 public:
  explicit SliceLowering(SiteBuilder& site) : site_(site) {
    using namespace virtex::slice;
    for (std::uint32_t pin = F1; pin <= F5In; ++pin) pins_.push_back(site.input(pin));
    for (std::uint32_t pin = Bx; pin <= Clk; ++pin)
      pins_[pin] = site.invert_by(InvertBx + pin - Bx, pins_[pin]);
  }

  void lower() {
    using namespace virtex::slice;
    const Operand f = site_.net(F, table(TableF));
    const Operand g = site_.net(G, table(TableG));
    const Operand f5 = site_.mux(pins_[Bx], g, f);
    const Operand f6 = site_.net(F6, site_.mux(pins_[By], pins_[F5In], f5));

    const Operand carry_in = site_.net(CarryIn, site_.select(CarryInit, {pins_[Cin], pins_[Bx]}));
    const Operand middle =
        site_.net(CarryMiddle, carry(site_.select(CarrySelectF, {f, kOne}), F1, carry_in));
    const Operand carry_out = carry(site_.select(CarrySelectG, {g, kOne}), G1, middle);
    const Operand x = site_.select(SelectX, {f, f5, site_.net(FXor, site_.differ(f, carry_in))});
    const Operand y = site_.select(SelectY, {g, f6, site_.net(GXor, site_.differ(g, middle))});

    site_.drive(X, x);
    site_.drive(Y, y);
    site_.drive(
        Xq,
        site_.net(Ffx, store(site_.net(DataX, site_.select(SelectDataX, {x, pins_[Bx]})), InitX)));
    site_.drive(
        Yq,
        site_.net(Ffy, store(site_.net(DataY, site_.select(SelectDataY, {y, pins_[By]})), InitY)));
    site_.drive(Xb, middle);
    site_.drive(Yb, site_.select(SelectYb, {carry_out, pins_[By]}));
    site_.drive(Cout, carry_out);
    site_.drive(F5, f5);
  }

 private:
  Operand flag(std::uint32_t setting, std::uint32_t bit = 0) {
    return site_.select(setting, {kZero, kOne}, bit);
  }

  Operand table(std::uint32_t which) {
    using namespace virtex::slice;
    const bool is_f = which == TableF;
    const auto first = pins_.begin() + (is_f ? F1 : G1);
    const Operand writes = flag(Ram, is_f ? WritesF : WritesG);
    const Operand is_picked = site_.select(Ram, {kOne, pins_[Bx].invert_if(!is_f)}, Deep);
    TablePorts ports{
        which, is_f ? RamFNets : RamGNets, writes, {first, first + lut_ram::kAddressBits}};
    for (std::uint32_t bit = 0; bit < lut_ram::kAddressBits; ++bit)
      ports.write_address.push_back(site_.mux(flag(Ram, DualPort), first[bit], pins_[G1 + bit]));
    ports.write_enable = site_.all_of({writes, pins_[Sr], is_picked});
    ports.write_data = site_.mux(site_.any_of({flag(Ram, Deep), flag(Ram, DualPort)}),
                                 pins_[is_f ? Bx : By], pins_[By]);
    ports.clock = pins_[Clk];
    ports.shifts = flag(Ram, Shifts);
    return lower_lut_ram(site_, ports);
  }

  Operand carry(Operand passes, std::uint32_t first_pin, Operand incoming) {
    const Operand first = pins_[first_pin];
    const Operand product = site_.all_of({first, pins_[first_pin + 1]});
    return site_.mux(passes, site_.select(virtex::slice::CarryZero, {kZero, kOne, first, product}),
                     incoming);
  }

  Operand store(Operand data, std::uint32_t init) {
    using namespace virtex::slice;
    return add_storage(
        site_, {pins_[Clk], data, pins_[Ce], pins_[Sr], site_.select(Reverse, {kZero, pins_[By]}),
                flag(init), flag(Latch), flag(SyncSr)});
  }

  SiteBuilder& site_;
  SiteBuilder::Operands pins_;
};

}  // namespace

void lower_slice(SiteBuilder& site) {
  SliceLowering(site).lower();
}

void lower_virtex_tbuf(SiteBuilder& site) {
  namespace tbuf = virtex::tbuf;
  const Operand enable = !site.invert_by(tbuf::InvertT, site.input(tbuf::T));
  site.drive_bus(tbuf::O, Drive::Buffer, enable,
                 site.invert_by(tbuf::InvertI, site.input(tbuf::I)));
}

void lower_virtex_iob(SiteBuilder& site) {
  using namespace virtex::iob;
  const Operand clock = site.input(Clk);
  const Operand set_reset = site.invert_by(InvertSr, site.input(Sr));
  const auto store = [&](std::uint32_t which, Operand data) {
    const auto flag = [&](RegisterSetting setting) {
      return site.select(setting_of(which, setting), {kZero, kOne});
    };
    return site.net(
        kFirstNet + which,
        add_storage(site, {site.invert_by(setting_of(which, InvertClk), clock), data,
                           site.invert_by(setting_of(which, InvertCe), site.input(Ice + which)),
                           site.select(setting_of(which, UseSr), {kZero, set_reset}), kZero,
                           flag(Init), flag(Latch), flag(SyncSr)}));
  };
  const Operand out = site.invert_by(InvertO, site.input(O));
  const Operand off = site.invert_by(InvertT, site.input(T));
  const Operand driving =
      site.select(virtex::iob::Control, {kZero, kOne, !off, !store(ControlRegister, off)});
  site.drive_bus(PadOut, Drive::Buffer, driving,
                 site.select(SelectOut, {out, store(OutRegister, out)}));
  const Operand is_pulled = site.select(PullTo, {kZero, kOne, kOne});
  site.drive_bus(Pull, Drive::Weak, is_pulled, !site.bit(PullTo, 1));
  const Operand pad = site.input(PadIn);
  site.drive(I, pad);
  site.drive(Iq, store(InRegister, pad));
}

}  // namespace fabfault::netlist
