#pragma once

#include <span>

#include "sim/lower/site_model.h"

namespace fabfault::netlist {

void lower_block_ram(SiteBuilder& site);

std::span<const SiteModel> virtex_site_models();

}  // namespace fabfault::netlist
