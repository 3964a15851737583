#include "sim/circuit/site_model.h"

#include "sim/circuit/xc4000e/site_models.h"
#include "support/error.h"

namespace fabfault::circuit {

SiteCircuit lower_site(const SiteRequest& request) {
  for (const std::span<const SiteModel> family : {xc4000e_site_models()}) {
    for (const SiteModel& model : family) {
      if (model.kind != &request.kind) continue;
      SiteBuilder site(request);
      model.lower(site);
      return std::move(site).finish();
    }
  }
  throw InternalError("no model for sites of kind " + request.kind.name);
}

}  // namespace fabfault::circuit
