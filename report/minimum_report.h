// What the `minimum` command prints about a kind of site.
#pragma once

#include <string>

#include "bist/minimum/site_graph.h"

namespace fabfault {

std::string format_configurations(const std::string& title, const SiteKind& kind,
                                  const minimum::Configurations& found);

}  // namespace fabfault
