// The compiled engine. docs/verilator.md describes how it works.
#pragma once

#include <memory>

#include "sim/campaign.h"
#include "sim/design/design_test.h"

namespace fabfault {

// The device or test must outlive the engine.
std::unique_ptr<Engine> make_verilator_engine(const Device& device, const CampaignOptions& options);
std::unique_ptr<DesignEngine> make_verilator_engine(const DesignTest& test,
                                                    const CampaignOptions& options);

}  // namespace fabfault
