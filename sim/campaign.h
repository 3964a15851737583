// A campaign: every fault against every TC in turn, dropping each fault once it is detected.
#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "faults/verdict.h"
#include "sim/campaign_state.h"
#include "sim/engine.h"
#include "sim/test.h"

namespace fabfault {

class Savepoints;
struct DesignTest;
namespace packed {
class PreparedTest;
}

constexpr std::string_view kVectorsTest = "vectors";  // The name of a design's one test.
constexpr std::string_view kPackedEngine = "packed";
constexpr std::string_view kCompiledEngine = "verilator";

struct CampaignProgress {
  std::size_t test = 0;      // The index of the TC that is running.
  std::size_t finished = 0;  // Of the faults that this TC has to try,
  std::size_t pending = 0;   // which are this many.
};

struct CampaignOptions {
  std::string engine = "packed";
  std::string simd;  // One of simd_targets(), or empty for the best.
  Logic undriven = Logic::Zero;
  // Both may be empty, and may be called from several threads at once.
  Warn warn;
  std::function<void(const CampaignProgress&)> progress;
  EngineCounts* counts = nullptr;      // The engines add to this, if it is given.
  Checkpoints* checkpoints = nullptr;  // Where to resume from, and to keep the state as it grows.
  Savepoints* savepoints = nullptr;    // A campaign gives these to its engine.
};

// Those of the options, or else ones that never save.
Savepoints& savepoints_of(const CampaignOptions& options);

std::vector<std::string> engine_names();
// The vector instruction sets that this processor can run, best first.
std::vector<std::string> simd_targets();

// Runs each TC without faults. Throws an InputError, naming the first TC, if a self-test does not
// end with `done` high and `fail` low.
void check_fault_free(const Device& device, std::span<const Test> tests,
                      const CampaignOptions& options);

// One verdict per fault. It works on the threads of the calling TBB arena. Each TC's fault-free
// run comes first, and is checked as above.
std::vector<Verdict> run_campaign(const Device& device, std::span<const Test> tests,
                                  const FaultList& faults, const CampaignOptions& options);

// The same for a prepared design under each of its tests. `firsts` gives each fault the position of
// the first that is equivalent to it, which alone is simulated.
std::vector<Verdict> run_campaign(std::span<packed::PreparedTest* const> tests,
                                  const FaultList& faults, std::span<const std::uint32_t> firsts,
                                  const CampaignOptions& options);

}  // namespace fabfault
