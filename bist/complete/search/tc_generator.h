// Makes one TC for a given set of faults: chooses its kind and the place of its controller, retries
// until a layout succeeds, and grades the result.
#pragma once

#include "bist/complete/circuit/tc_builders.h"
#include "bist/complete/search/grader.h"

namespace fabfault::complete {

class TcGenerator {
 public:
  // The TCs pass if a pin on an undriven wire reads `undriven`, and for X whatever it reads.
  TcGenerator(const RoutingGraph& graph, const Grader& grader, Logic undriven, std::uint64_t seed);

  // `made` TCs come before this one, and the last of them detected `last_gain` new faults. Throws
  // an InputError if the device has no room for a controller.
  GradedTc generate(const FaultPositions& left, std::size_t made, std::size_t last_gain);

 private:
  [[nodiscard]] Targets targets_for(const FaultPositions& left, std::size_t made,
                                    Random& random) const;
  [[nodiscard]] SiteId least_targeted_site(const Targets& targets, Random& random) const;
  [[nodiscard]] GradedTc attempt(const FaultPositions& left, std::size_t made,
                                 const MemoryRole* memory, std::uint64_t seed) const;

  const RoutingGraph& graph_;
  const Grader& grader_;
  Logic undriven_;
  Random random_;
  ModeLibrary library_;
  std::vector<SiteId> logic_sites_;
  SiteId first_site_;
  std::uint64_t first_seed_;
  std::size_t memory_tests_ = 0;
};

}  // namespace fabfault::complete
