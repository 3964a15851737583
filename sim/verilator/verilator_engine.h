// The compiled engine. docs/verilator.md describes how it works.
#pragma once

#include <memory>

#include "sim/campaign.h"
#include "sim/lower/lowered.h"

namespace fabfault {

// The test must outlive the engine.
std::unique_ptr<Engine> make_verilator_engine(const LoweredTest& test,
                                              const CampaignOptions& options);

}  // namespace fabfault
