#include "sim/systemc/site_models.h"

#include "sim/systemc/common_models.h"
#include "sim/systemc/families/ice40/models.h"
#include "sim/systemc/families/virtex/models.h"
#include "sim/systemc/families/xc4000e/models.h"
#include "support/error.h"

namespace fabfault::systemc {

SiteFactory find_site_model(const SiteKind& kind) {
  static const SiteModels models = [] {
    SiteModels all;
    add_common_models(all);
    add_xc4000e_models(all);
    add_virtex_models(all);
    add_ice40_models(all);
    return all;
  }();
  const auto found = models.find(kind.name);
  if (found == models.end()) throw InternalError("the systemc engine has no model of " + kind.name);
  return found->second;
}

}  // namespace fabfault::systemc
