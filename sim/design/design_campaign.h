// A campaign on a user's design: its faults against its vectors, equivalent ones once.
#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "sim/campaign.h"
#include "sim/packed/design/prepared_design.h"

namespace fabfault {

constexpr std::string_view kVectorsTest = "vectors";

// One verdict per fault. `firsts` is what first_equivalents() gives. It works on the threads of
// the calling TBB arena.
std::vector<Verdict> run_campaign(packed::design::PreparedDesign& prepared, const FaultList& faults,
                                  std::span<const std::uint32_t> firsts,
                                  const CampaignOptions& options);

}  // namespace fabfault
