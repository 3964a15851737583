#pragma once

#include "sim/systemc/site_models.h"

namespace fabfault::systemc {

void add_ice40_models(SiteModels& models);

}  // namespace fabfault::systemc
