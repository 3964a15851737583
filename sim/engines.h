#pragma once

#include <memory>

#include "sim/campaign.h"
#include "sim/design/design_test.h"

namespace fabfault {

// The engine that the options name. Throws an InputError for an unknown engine or vector target.
std::unique_ptr<Engine> make_engine(const Device& device, const CampaignOptions& options);
std::unique_ptr<DesignEngine> make_design_engine(const CampaignOptions& options);

}  // namespace fabfault
