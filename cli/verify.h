#pragma once

#include "claims/claim.h"
#include "cli/command.h"

namespace fabfault {

// The one that --claim names, as deep as --full asks.
Claim parse_claim(const Arguments& arguments);

}  // namespace fabfault
