#include "sim/circuit/site_model.h"

#include "sim/circuit/xc4000e/site_models.h"
#include "support/error.h"

namespace fabfault::circuit {

const SiteModel& site_model(const SiteKind& kind) {
  for (const std::span<const SiteModel> family : {xc4000e_site_models()}) {
    for (const SiteModel& model : family) {
      if (model.kind == &kind) return model;
    }
  }
  throw InternalError("no model for sites of kind " + kind.name);
}

}  // namespace fabfault::circuit
