#pragma once

#include "sim/systemc/site_models.h"

namespace fabfault::systemc {

// Null for a kind of another family.
std::unique_ptr<SiteModel> make_xc4000e_model(const std::string& name, const SiteSetup& setup);

}  // namespace fabfault::systemc
