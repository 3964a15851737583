#include "sim/lower/site_model.h"

#include <array>

#include "fabric/common_sites.h"
#include "fabric/families/ice40/behaviour.h"
#include "fabric/families/virtex/behaviour.h"
#include "fabric/families/xc4000e/behaviour.h"
#include "support/error.h"

namespace fabfault::netlist {
namespace {

void lower_pullup(SiteBuilder& site) {
  site.drive_bus(pullup::O, Driver::Kind::Weak, site.select(pullup::Enable, {kZero, kOne}), kOne);
}

template <Signal Level>
void lower_tie(SiteBuilder& site) {
  if (site.bit(pullup::Enable) != kZero) site.drive(pullup::O, Level);
}

void lower_buffer(SiteBuilder& site) {
  if (site.bit(buffer::Enable) != kZero) site.drive(buffer::O, site.input(buffer::I));
}

std::span<const SiteModel> common_site_models() {
  static const std::array<SiteModel, 4> models = {{{&pullup::kind(), lower_pullup},
                                                   {&tie::kind(false), lower_tie<kZero>},
                                                   {&tie::kind(true), lower_tie<kOne>},
                                                   {&buffer::kind(), lower_buffer}}};
  return models;
}

}  // namespace

// A family's kinds are made only when the search comes to them.
SiteCircuit lower_site(const SiteRequest& request) {
  for (const auto family :
       {common_site_models, xc4000e_site_models, virtex_site_models, ice40_site_models}) {
    for (const SiteModel& model : family()) {
      if (model.kind != &request.kind) continue;
      SiteBuilder site(request);
      model.lower(site);
      return std::move(site).finish();
    }
  }
  throw InternalError("no model for sites of kind " + request.kind.name);
}

}  // namespace fabfault::netlist
