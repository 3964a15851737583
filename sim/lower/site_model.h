// How a site kind is lowered to operations.
#pragma once

#include "fabric/sites/site_builder.h"

namespace fabfault::netlist {

struct SiteModel {
  const SiteKind* kind;
  void (*lower)(SiteBuilder& site);
};

// Throws an InternalError for a kind that no family models.
SiteCircuit lower_site(const SiteRequest& request);

}  // namespace fabfault::netlist
