#include "claims/claim.h"

namespace fabfault {

std::vector<Claim> all_claims(bool is_full) {
  std::vector<Claim> claims;
  for (const std::vector<Claim>& more :
       {segmentation_theorems(), segmentation_tables(), xu_carry_claims(), xu_wire_claims(is_full),
        xu_switch_claims(), giasson_wire_claims(), giasson_memory_claims(), giasson_mux_claims(),
        ruan_claims()})
    claims.insert(claims.end(), more.begin(), more.end());
  return claims;
}

}  // namespace fabfault
