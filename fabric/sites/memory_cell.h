// What each defect of a memory does. Each function also says when its defect is activated.
#pragma once

#include "fabric/sites/site_builder.h"

namespace fabfault::netlist {

struct CellWrite {
  Operand enable;
  Operand data;
};

struct Aggressor {
  CellWrite write;
  Operand value;
  Operand is_stuck;
};

// Each address of a memory goes through this, since they share the decoder's defect.
void stick_address_bit(SiteBuilder& site, const SiteBuilder::Defect& defect, Operand is_ram,
                       SiteBuilder::Operands& address);
void stick_cell(SiteBuilder& site, const SiteBuilder::Defect& defect, Operand held, Operand& shown);
void block_transition(SiteBuilder& site, const SiteBuilder::Defect& defect, CellWrite sound,
                      CellWrite& write);
void couple_cells(SiteBuilder& site, const SiteBuilder::Defect& defect, const Aggressor& aggressor,
                  CellWrite& victim);

}  // namespace fabfault::netlist
