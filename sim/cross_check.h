// Replaying some of a campaign's faults on the reference engine.
#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "faults/fault_space.h"
#include "faults/verdict.h"

namespace fabfault {

constexpr std::string_view kReferenceEngine = "systemc";

// The ascending positions of `count` faults, or of all if there are no more. They are spread evenly
// over the pairs of kind and status, so that even a few mix both.
std::vector<std::uint32_t> draw_across_strata(const FaultList& faults,
                                              std::span<const Verdict> verdicts, std::size_t count,
                                              std::uint64_t seed);

struct CrossCheck {
  std::size_t faults = 0;
  std::vector<std::string> mismatches;  // Each names the fault and both verdicts.
};

// Runs these faults on the reference engine.
using Replay = std::function<std::vector<Verdict>(const FaultList&)>;

// `verdicts` are those that `engine` gave.
CrossCheck cross_check(const FaultSpace& space, std::span<const std::string> test_names,
                       const FaultList& faults, std::span<const Verdict> verdicts,
                       std::string_view engine, std::size_t count, std::uint64_t seed,
                       const Replay& replay);

}  // namespace fabfault
