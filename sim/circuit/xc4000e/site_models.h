#pragma once

#include <span>

#include "sim/circuit/site_model.h"

namespace fabfault::circuit {

std::span<const SiteModel> xc4000e_site_models();

}  // namespace fabfault::circuit
