// The netlists of the sites of an iCE40. The SystemC engine has models of its own, which are
// written apart from these.
#pragma once

#include "fabric/sites/site_builder.h"

namespace fabfault::netlist {

void lower_plb(SiteBuilder& site);
void lower_ice40_io(SiteBuilder& site);
void lower_ice40_ram(SiteBuilder& site);

}  // namespace fabfault::netlist
