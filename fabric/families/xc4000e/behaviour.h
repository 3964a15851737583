// The netlists of the sites of an XC4000E. The SystemC engine has models of its own, which are
// written apart from these.
#pragma once

#include "fabric/sites/site_builder.h"

namespace fabfault::netlist {

void lower_clb(SiteBuilder& site);
void lower_clm(SiteBuilder& site);
void lower_iob(SiteBuilder& site);
void lower_tbuf(SiteBuilder& site);
void lower_decoder(SiteBuilder& site);

}  // namespace fabfault::netlist
