// What the `minimum` command prints.
#pragma once

#include <string>

#include "bist/minimum/carry_modes.h"
#include "bist/minimum/site_graph.h"

namespace fabfault {

std::string format_configurations(const std::string& title, const SiteKind& kind,
                                  const minimum::Configurations& found);

std::string format_carry_study(const minimum::CarryStudy& study);
// The model's equations, and then every minimum set.
std::string format_carry_model(const minimum::CarryStudy& study, std::size_t model);

}  // namespace fabfault
