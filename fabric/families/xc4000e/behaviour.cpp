#include "fabric/families/xc4000e/behaviour.h"

#include "fabric/families/xc4000e/carry_logic.h"
#include "fabric/families/xc4000e/iob.h"
#include "fabric/families/xc4000e/sites.h"

namespace fabfault::netlist {

void lower_clm(SiteBuilder& site) {
  using namespace xc4000e::clm;
  const auto mode_bit = [&](std::uint32_t n) { return site.bit(Mode, n); };
  const auto by_bit = [&](std::uint32_t n, Operand if_zero, Operand if_one) {
    return site.select(Mode, {if_zero, if_one}, n);
  };
  const Operand f1 = site.input(F1);
  const Operand f3 = site.input(F3);
  const Operand g4 = site.input(G4);
  const Operand cm1 = site.net(Cm1, by_bit(0, mode_bit(1), f3));
  const Operand cm2 = site.net(Cm2, by_bit(5, mode_bit(7), by_bit(4, !f3, f1)));

  const Operand and_f = site.net(AndF, site.all_of({site.input(F2), mode_bit(7)}));
  const Operand xor_f1 = site.net(XorF1, !site.differ(and_f, cm1));
  const Operand xor_f2 = site.net(XorF2, site.differ(xor_f1, f1));
  const Operand fm1 = site.net(Fm1, by_bit(3, mode_bit(2), xor_f2));
  const Operand fm2 = site.net(Fm2, site.mux(fm1, cm2, site.input(Cin)));
  site.drive(Cout0, fm2);

  const Operand and_g = site.net(AndG, site.all_of({site.input(G1), mode_bit(7)}));
  const Operand xor_g1 = site.net(XorG1, !site.differ(and_g, cm1));
  const Operand xor_g2 = site.net(XorG2, site.differ(xor_g1, g4));
  const Operand gm1 = site.net(Gm1, by_bit(6, kOne, xor_g2));
  site.drive(Cout, site.net(Gm2, site.mux(gm1, g4, fm2)));
}

void lower_iob(SiteBuilder& site) {
  using namespace xc4000e::iob;
  const auto start = [&](Setting flag) { return site.select(flag, {kZero, kOne}); };
  const Operand o1 = site.input(O1);
  const Operand o2 = site.input(O2);
  const Operand t = site.input(T);

  const SiteBuilder::StateInputs out = {
      .clock = site.net(OutClock, site.invert_by(OutInvertK, site.input(Ok))),
      .data = site.net(OutData, site.invert_by(OutInvertD, site.select(OutFromO2, {o1, o2}))),
      .enable = site.net(OutEnable, site.select(OutUseEc, {kOne, o1}))};
  const Operand out_q = site.net(OutQ, site.add_register(start(OutSet), out));
  const Operand value = site.net(Out, site.select(SelectOut, {o1, !o1, o2, !o2, out_q}));
  const Operand driving =
      site.net(Driving, site.select(xc4000e::iob::Control, {kZero, kOne, !t, t}));
  site.drive_bus(PadOut, Drive::Buffer, driving, value);
  const Operand is_pulled = site.select(PullTo, {kZero, kOne, kOne});
  site.drive_bus(Pull, Drive::Weak, is_pulled, !site.bit(PullTo, 1));

  const Operand pad = site.input(PadIn);
  const SiteBuilder::StateInputs in = {
      .clock = site.net(InClock, site.invert_by(InInvertK, site.input(Ik))),
      .data = site.net(InData, pad),
      .enable = site.net(InEnable, site.select(InUseEc, {kOne, o1}))};
  const Operand in_start = start(InSet);
  const Operand in_q = site.net(InQ, site.add_register(in_start, in));
  const Operand is_open = site.all_of({!in.clock, in.enable});
  const Operand latch =
      site.net(InLatch, site.add_register(in_start, {.force = is_open, .forced = in.data}));
  site.drive(I1, site.select(SelectI1, {pad, in_q, latch}));
  site.drive(I2, site.select(SelectI2, {pad, in_q, latch}));
}

void lower_tbuf(SiteBuilder& site) {
  namespace tbuf = xc4000e::tbuf;
  const Operand enable = site.select(tbuf::Control, {kZero, !site.input(tbuf::T), kOne});
  const Operand data = site.select(tbuf::Data, {site.input(tbuf::I), kZero});
  site.drive_bus(tbuf::O, Drive::Buffer, enable, data);
}

void lower_decoder(SiteBuilder& site) {
  using namespace xc4000e::decoder;
  const Operand input = site.input(I);
  for (std::uint32_t line = 0; line < kLines; ++line) {
    site.drive_bus(FirstLine + line, Drive::Buffer, site.select(line, {kZero, !input, input}),
                   kZero);
  }
}

}  // namespace fabfault::netlist
