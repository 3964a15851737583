#include "sim/systemc/families/virtex/slice.h"

#include "sim/systemc/families/virtex/storage.h"
#include "sim/systemc/lookup_table.h"

namespace fabfault::systemc {

namespace slice = virtex::slice;

Slice::Slice(const sc_core::sc_module_name& name, const SiteSetup& setup)
    : SiteModel(name, setup),
      ffx_(setup.board.registers(), *this, Logic::Zero),
      ffy_(setup.board.registers(), *this, Logic::Zero),
      tables_{{{setup.board.registers(), *this, condition(), slice::TableF, slice::RamFNets},
               {setup.board.registers(), *this, condition(), slice::TableG, slice::RamGNets}}} {}

void Slice::configure() {
  ffx_.start_at(flag(slice::InitX));
  ffy_.start_at(flag(slice::InitY));
  tables_[slice::TableF].load(in_mode(slice::WritesF));
  tables_[slice::TableG].load(in_mode(slice::WritesG));
}

Logic Slice::control(std::uint32_t index) const {
  return invert_by(slice::InvertBx + index - slice::Bx, input(index));
}

Logic Slice::table(std::uint32_t which) {
  const bool is_f = which == slice::TableF;
  const LutMemory::Address address = four_from(is_f ? slice::F1 : slice::G1);
  if (setting(slice::Ram) == 0 && condition().is_sound()) return look_up(setting(which), address);

  Logic enable = in_mode(is_f ? slice::WritesF : slice::WritesG) ? control(slice::Sr) : Logic::Zero;
  if (in_mode(slice::Deep)) enable = both(enable, is(control(slice::Bx), is_f));
  const bool takes_bx = is_f && !in_mode(slice::Deep) && !in_mode(slice::DualPort);
  tables_[which].present({in_mode(slice::DualPort) ? four_from(slice::G1) : address, enable,
                          control(takes_bx ? slice::Bx : slice::By), control(slice::Clk), true,
                          in_mode(slice::Shifts)});
  return tables_[which].read(address);
}

Logic Slice::carry(Logic passes, std::uint32_t first_pin, Logic incoming) const {
  const Logic first = input(first_pin);
  const Logic own =
      select(slice::CarryZero, Logic::Zero, Logic::One, first, both(first, input(first_pin + 1)));
  return choose(passes, own, incoming);
}

void Slice::store(Register& element, Logic data, std::uint32_t init) {
  element.present(StorageElement{control(slice::Clk), data, control(slice::Ce), control(slice::Sr),
                                 select(slice::Reverse, Logic::Zero, control(slice::By)),
                                 flag(init), setting(slice::Latch) != 0,
                                 setting(slice::SyncSr) != 0}
                      .pins());
}

void Slice::evaluate() {
  const Logic bx = control(slice::Bx);
  const Logic by = control(slice::By);
  const Logic f = net(slice::F, table(slice::TableF));
  const Logic g = net(slice::G, table(slice::TableG));
  const Logic f5 = choose(bx, g, f);
  const Logic f6 = net(slice::F6, choose(by, input(slice::F5In), f5));

  const Logic carry_in = net(slice::CarryIn, select(slice::CarryInit, input(slice::Cin), bx));
  const Logic middle = net(slice::CarryMiddle,
                           carry(select(slice::CarrySelectF, f, Logic::One), slice::F1, carry_in));
  const Logic carry_out = carry(select(slice::CarrySelectG, g, Logic::One), slice::G1, middle);
  const Logic x = select(slice::SelectX, f, f5, net(slice::FXor, differ(f, carry_in)));
  const Logic y = select(slice::SelectY, g, f6, net(slice::GXor, differ(g, middle)));

  store(ffx_, net(slice::DataX, select(slice::SelectDataX, x, bx)), slice::InitX);
  store(ffy_, net(slice::DataY, select(slice::SelectDataY, y, by)), slice::InitY);

  drive(slice::X, x);
  drive(slice::Y, y);
  drive(slice::Xq, net(slice::Ffx, ffx_.value()));
  drive(slice::Yq, net(slice::Ffy, ffy_.value()));
  drive(slice::Xb, middle);
  drive(slice::Yb, select(slice::SelectYb, carry_out, by));
  drive(slice::Cout, carry_out);
  drive(slice::F5, f5);
}

}  // namespace fabfault::systemc
