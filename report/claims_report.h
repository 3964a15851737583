// Checked claims, for the terminal and as claims.json.
#pragma once

#include <span>
#include <string>

#include "claims/claim.h"

namespace fabfault {

constexpr std::string_view kClaimsFile = "claims.json";

struct CheckedClaim {
  Claim claim;
  Finding finding;
};

std::string format_claim(const CheckedClaim& checked);
std::string format_claims_json(std::span<const CheckedClaim> claims);

}  // namespace fabfault
