#include "sim/systemc/families/xc4000e/iob.h"

#include "fabric/families/xc4000e/iob.h"

namespace fabfault::systemc {

namespace iob = xc4000e::iob;

Iob::Iob(const sc_core::sc_module_name& name, const SiteSetup& setup)
    : SiteModel(name, setup),
      out_flip_flop_(setup.board.registers(), *this, Logic::Zero),
      in_flip_flop_(setup.board.registers(), *this, Logic::Zero),
      in_latch_(setup.board.registers(), *this, Logic::Zero) {}

void Iob::configure() {
  out_flip_flop_.start_at(flag(iob::OutSet));
  in_flip_flop_.start_at(flag(iob::InSet));
  in_latch_.start_at(flag(iob::InSet));
}

void Iob::drive_pad() {
  const Logic o1 = input(iob::O1);
  const Logic o2 = input(iob::O2);
  const Logic t = input(iob::T);
  out_flip_flop_.present(
      {.clock = net(iob::OutClock, invert_by(iob::OutInvertK, input(iob::Ok))),
       .data = net(iob::OutData, invert_by(iob::OutInvertD, select(iob::OutFromO2, o1, o2))),
       .enable = net(iob::OutEnable, select(iob::OutUseEc, Logic::One, o1))});
  const Logic stored = net(iob::OutQ, out_flip_flop_.value());
  const Logic value = net(iob::Out, select(iob::SelectOut, o1, invert(o1), o2, invert(o2), stored));
  const Logic driving =
      net(iob::Driving, select(iob::Control, Logic::Zero, Logic::One, invert(t), t));
  drive_bus(iob::PadOut, driving, value);
  pull(iob::Pull, iob::PullTo);
}

void Iob::read_pad() {
  const Logic pad = input(iob::PadIn);
  const Logic clock = net(iob::InClock, invert_by(iob::InInvertK, input(iob::Ik)));
  const Logic data = net(iob::InData, pad);
  const Logic enable = net(iob::InEnable, select(iob::InUseEc, Logic::One, input(iob::O1)));
  in_flip_flop_.present({clock, data, enable});
  in_latch_.present(Register::latch_pins(both(invert(clock), enable), data));

  const Logic clocked = net(iob::InQ, in_flip_flop_.value());
  const Logic latched = net(iob::InLatch, in_latch_.value());
  drive(iob::I1, select(iob::SelectI1, pad, clocked, latched));
  drive(iob::I2, select(iob::SelectI2, pad, clocked, latched));
}

void Iob::evaluate() {
  drive_pad();
  read_pad();
}

}  // namespace fabfault::systemc
