#include "sim/systemc/families/xc4000e/lut_ram.h"

namespace fabfault::systemc {

namespace clb = xc4000e::clb;

LutRam::LutRam(const sc_core::sc_module_name& name, const SiteCondition& clb,
               RegisterBank& registers)
    : Cell(name, Inputs, kTables),
      clb_(clb),
      tables_{{{registers, *this, clb, clb::TableF, clb::RamFNets},
               {registers, *this, clb, clb::TableG, clb::RamGNets}}} {}

void LutRam::load() {
  is_needed_ = is_set(clb::RamF) || is_set(clb::RamG) || !clb_.is_sound();
  for (std::uint32_t table = 0; table < kTables; ++table)
    tables_[table].load(is_set(clb::RamF + table));
}

void LutRam::evaluate() {
  if (!is_needed_) return;
  const Logic clock = clb_.net(clb::WriteClock, is(pin(Clock), !is_set(clb::RamInvertK)));
  for (std::uint32_t table = 0; table < kTables; ++table) {
    const bool is_f = table == 0;
    Logic enable = is_set(clb::RamF + table) ? pin(WriteEnable) : Logic::Zero;
    if (is_set(clb::Ram32x1)) enable = both(enable, is(pin(D1), is_f));
    const bool takes_d0 = is_f || is_set(clb::Ram32x1) || is_set(clb::RamDualPort);
    tables_[table].present({address(is_f || is_set(clb::RamDualPort) ? AddressF : AddressG), enable,
                            pin(takes_d0 ? D0 : D1), clock, is_set(clb::RamEdge)});
    output(table).write(tables_[table].read(address(is_f ? AddressF : AddressG)));
  }
}

}  // namespace fabfault::systemc
