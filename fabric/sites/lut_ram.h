// A table of sixteen cells, which a write port turns into RAM or a shift register.
#pragma once

#include "fabric/sites/site_builder.h"

namespace fabfault::netlist {

// What a site gives to one of its tables.
struct TablePorts {
  std::uint32_t table = 0;  // Its setting, and also the number of its memory.
  std::uint32_t first_net = 0;
  Operand is_ram;
  SiteBuilder::Operands read_address;
  SiteBuilder::Operands write_address;
  Operand write_enable;
  Operand write_data;
  Operand clock;
  Operand by_edge = kOne;  // Otherwise a write lasts while it is enabled.
  Operand shifts = kZero;
};

// Returns what is read.
Operand lower_lut_ram(SiteBuilder& site, TablePorts ports);

}  // namespace fabfault::netlist
