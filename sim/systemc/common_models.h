// The sites that several families have.
#pragma once

#include "sim/systemc/site_models.h"

namespace fabfault::systemc {

void add_common_models(SiteModels& models);

}  // namespace fabfault::systemc
