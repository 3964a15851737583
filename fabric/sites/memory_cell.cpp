#include "fabric/sites/memory_cell.h"

namespace fabfault::netlist {
namespace {

Operand level(bool high) {
  return high ? kOne : kZero;
}

}  // namespace

void stick_address_bit(SiteBuilder& site, const SiteBuilder::Defect& defect, Operand is_ram,
                       SiteBuilder::Operands& address) {
  Operand& line = address[defect.what.position];
  site.activates(defect, site.all_of({is_ram, line.invert_if(defect.what.value)}));
  line = site.mux(site.all_of({defect.present, is_ram}), line, level(defect.what.value));
}

void stick_cell(SiteBuilder& site, const SiteBuilder::Defect& defect, Operand held,
                Operand& shown) {
  site.activates(defect, site.differ(held, level(defect.what.value)));
  shown = site.mux(defect.present, shown, level(defect.what.value));
}

void block_transition(SiteBuilder& site, const SiteBuilder::Defect& defect, CellWrite sound,
                      CellWrite& write) {
  const Operand blocked = sound.data.invert_if(!defect.what.value);
  site.activates(defect, site.all_of({sound.enable, blocked}));
  write.enable = site.all_of({write.enable, !site.all_of({defect.present, blocked})});
  write.data = site.mux(defect.present, write.data, level(!defect.what.value));
}

void couple_cells(SiteBuilder& site, const SiteBuilder::Defect& defect, const Aggressor& aggressor,
                  CellWrite& victim) {
  const MemoryDefect& what = defect.what;
  const Operand moves = site.all_of({aggressor.write.enable, !aggressor.is_stuck,
                                     aggressor.write.data.invert_if(!what.rises),
                                     aggressor.value.invert_if(what.rises)});
  site.activates(defect, moves);
  const Operand acts = site.all_of({defect.present, moves});
  victim.enable = site.any_of({victim.enable, acts});
  victim.data = site.mux(acts, victim.data, level(what.value));
}

}  // namespace fabfault::netlist
