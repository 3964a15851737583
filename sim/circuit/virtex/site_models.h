#pragma once

#include <span>

#include "sim/circuit/site_model.h"

namespace fabfault::circuit {

void lower_block_ram(SiteBuilder& site);

std::span<const SiteModel> virtex_site_models();

}  // namespace fabfault::circuit
