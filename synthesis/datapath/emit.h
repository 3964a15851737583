// A planned data path as gates, with its controller and its self-test.
#pragma once

#include "sim/campaign.h"
#include "sim/design/design_test.h"
#include "synthesis/datapath/plan.h"

namespace fabfault::datapath {

struct Hardware {
  // Its inputs are `test` and the graph's, and its outputs `valid`, `fail`, `done` and the graph's,
  // each word from its highest bit. The vectors run the self-test, and observe `fail` and `done`.
  DesignTest self_test;
  LogicTable good;  // Its outputs without a fault.
  // For each module: the names of two nets that are high while it is tested, and of the bits that
  // its signature register then takes in.
  std::vector<std::vector<std::string>> responses;
};

// Throws an InternalError unless the gates pass their own test, whose signatures are worked out
// from the graph's arithmetic.
Hardware emit_hardware(const FlowGraph& graph, const Plan& plan, std::uint32_t patterns);

struct SelfTestGrade {
  std::uint64_t faults = 0;  // Stuck-at, on all stems and branches.
  std::uint64_t detected = 0;
  std::uint64_t module_faults = 0;
  std::uint64_t module_faults_detected = 0;
  std::uint64_t disturbing = 0;  // Those that give a signature register a wrong response.
  std::uint64_t aliased = 0;     // Those of them that are not detected.
};

SelfTestGrade grade_self_test(const Hardware& hardware, const CampaignOptions& options);

}  // namespace fabfault::datapath
