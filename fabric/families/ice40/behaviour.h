#pragma once

#include <span>

#include "sim/lower/site_model.h"

namespace fabfault::netlist {

std::span<const SiteModel> ice40_site_models();

}  // namespace fabfault::netlist
