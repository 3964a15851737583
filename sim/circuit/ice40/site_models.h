#pragma once

#include <span>

#include "sim/circuit/site_model.h"

namespace fabfault::circuit {

std::span<const SiteModel> ice40_site_models();

}  // namespace fabfault::circuit
