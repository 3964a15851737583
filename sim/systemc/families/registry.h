// The SystemC modules that the built-in families have for their sites. Each is written from the
// data sheet and not from the kind's netlist, so that agreement between the engines means
// something.
#pragma once

#include "sim/systemc/site_models.h"

namespace fabfault::systemc {

// Throws an InternalError for a kind that no family has a module for.
std::unique_ptr<SiteModel> make_family_model(const std::string& name, const SiteSetup& setup);

}  // namespace fabfault::systemc
