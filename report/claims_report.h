// Checked claims, for the terminal and as claims.json and claims.md.
#pragma once

#include <span>
#include <string>

#include "claims/claim.h"

namespace fabfault {

constexpr std::string_view kClaimsFile = "claims.json";
constexpr std::string_view kClaimsPage = "claims.md";

struct CheckedClaim {
  Claim claim;
  Finding finding;
};

std::string format_claim(const CheckedClaim& checked);
// A line for each, and how many have each verdict.
std::string format_claims_table(std::span<const CheckedClaim> claims);
std::string format_claims_markdown(std::span<const CheckedClaim> claims);
std::string format_claims_json(std::span<const CheckedClaim> claims);

}  // namespace fabfault
