#include "sim/systemc/families/registry.h"

#include "sim/systemc/families/ice40/models.h"
#include "sim/systemc/families/virtex/models.h"
#include "sim/systemc/families/xc4000e/models.h"
#include "support/error.h"

namespace fabfault::systemc {

std::unique_ptr<SiteModel> make_family_model(const std::string& name, const SiteSetup& setup) {
  for (const auto make : {make_xc4000e_model, make_virtex_model, make_ice40_model}) {
    if (std::unique_ptr<SiteModel> model = make(name, setup)) return model;
  }
  throw InternalError("the systemc engine has no model of " + setup.kind.name);
}

}  // namespace fabfault::systemc
