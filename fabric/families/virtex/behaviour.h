// The netlists of the sites of a Virtex. The SystemC engine has models of its own, which are
// written apart from these.
#pragma once

#include "fabric/sites/site_builder.h"

namespace fabfault::netlist {

void lower_slice(SiteBuilder& site);
void lower_virtex_tbuf(SiteBuilder& site);
void lower_virtex_iob(SiteBuilder& site);
void lower_block_ram(SiteBuilder& site);

}  // namespace fabfault::netlist
