#pragma once

#include <span>

#include "sim/circuit/site_model.h"

namespace fabfault::circuit {

void lower_clb(SiteBuilder& site);

std::span<const SiteModel> xc4000e_site_models();

}  // namespace fabfault::circuit
