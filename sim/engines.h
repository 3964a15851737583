// The engines by name.
#pragma once

#include <memory>

#include "sim/campaign.h"
#include "sim/packed/prepared.h"

namespace fabfault {

// The engine that the options name. It keeps the reference. Throws an InputError for an unknown
// engine.
std::unique_ptr<Engine> make_engine(packed::PreparedTest& prepared, const CampaignOptions& options);

// These keep references to the test and the device. They throw an InputError for an unknown vector
// target.
std::unique_ptr<packed::PreparedTest> prepare(const Device& device, const Test& test,
                                              const CampaignOptions& options = {});
std::unique_ptr<packed::PreparedTest> prepare(const DesignTest& test,
                                              const CampaignOptions& options = {});

}  // namespace fabfault
