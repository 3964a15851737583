// Running any engine from a test.
#pragma once

#include <memory>
#include <ostream>
#include <string>
#include <vector>

#include "sim/campaign.h"
#include "sim/packed/scheduler.h"

namespace fabfault {

// Besides the real ones, "fault_lanes" is the packed engine with every fault in a lane of its own
// from the start, and "event_batches" the same with the event-driven kernel alone.
std::vector<std::string> engines_under_test();

// Makes the engine of that name for a test. A warning fails the test, so that a crash cannot hide
// behind a retry.
std::unique_ptr<Engine> make_strict_engine(packed::PreparedTest& prepared, CampaignOptions options);

// An engine for any TC of one device.
class DeviceEngine {
 public:
  DeviceEngine(const Device& device, CampaignOptions options)
      : device_(device), options_(std::move(options)) {}

  [[nodiscard]] LogicTable run_fault_free(const Test& test) const;
  [[nodiscard]] std::vector<Outcome> run(const Test& test, const FaultList& faults,
                                         std::span<const std::uint32_t> pending,
                                         const Tick& tick) const;

 private:
  const Device& device_;
  CampaignOptions options_;
};

inline std::unique_ptr<DeviceEngine> make_strict_engine(const Device& device,
                                                        CampaignOptions options) {
  return std::make_unique<DeviceEngine>(device, std::move(options));
}

std::vector<Outcome> run_all(const DeviceEngine& engine, const Test& test, const FaultList& faults);

// One string for each output, with one of 0, 1 and x for each cycle.
using Waves = std::vector<std::string>;
Waves to_waves(const LogicTable& responses);

std::ostream& operator<<(std::ostream& stream, const Outcome& outcome);

}  // namespace fabfault
