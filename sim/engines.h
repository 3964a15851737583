#pragma once

#include <memory>

#include "sim/campaign.h"
#include "sim/packed/design/prepared_design.h"

namespace fabfault {

// The engine that the options name. Throws an InputError for an unknown engine or vector target.
std::unique_ptr<Engine> make_engine(const Device& device, const CampaignOptions& options);
std::unique_ptr<DesignEngine> make_design_engine(packed::design::PreparedDesign& prepared,
                                                 const CampaignOptions& options);

}  // namespace fabfault
