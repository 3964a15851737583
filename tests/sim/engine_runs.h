// Running any engine from a test.
#pragma once

#include <memory>
#include <ostream>
#include <string>
#include <vector>

#include "sim/campaign.h"

namespace fabfault {

// "crowds" is the packed engine with every fault in a crowd, where only slow ones would go.
std::vector<std::string> engines_under_test();
// A warning fails the test, so that a crash cannot hide behind a retry.
std::unique_ptr<Engine> make_strict_engine(const Device& device, CampaignOptions options);

std::vector<Outcome> run_all(Engine& engine, const Test& test, const FaultList& faults);

// One string for each observation, with one of 0, 1 and x for each cycle.
using Waves = std::vector<std::string>;
Waves to_waves(const Responses& responses);

std::ostream& operator<<(std::ostream& stream, const Outcome& outcome);

}  // namespace fabfault
