#pragma once

#include "sim/systemc/site_models.h"

namespace fabfault::systemc {

void add_virtex_models(SiteModels& models);

}  // namespace fabfault::systemc
