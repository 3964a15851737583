#pragma once

#include <span>

#include "sim/lower/site_model.h"

namespace fabfault::netlist {

void lower_clb(SiteBuilder& site);

std::span<const SiteModel> xc4000e_site_models();

}  // namespace fabfault::netlist
