// Makes one TC for a given set of faults.
#pragma once

#include "bist/complete/fabric_test.h"
#include "bist/complete/grader.h"

namespace fabfault::complete {

class Drafter {
 public:
  // The TCs pass if a pin on an undriven wire reads `undriven`, and for X whatever it reads.
  Drafter(const WireGraph& graph, const Grader& grader, Logic undriven, std::uint64_t seed);

  // `made` TCs come before it, of which the last found `last_gain` faults. Throws an InputError if
  // the device has no room for a controller.
  GradedTest draft(const Faults& left, std::size_t made, std::size_t last_gain);

 private:
  [[nodiscard]] Wishes wishes_for(const Faults& left, std::size_t made, Random& random) const;
  [[nodiscard]] SiteId quiet_site(const Wishes& wishes, Random& random) const;
  [[nodiscard]] GradedTest attempt(const Faults& left, std::size_t made, const MemoryRole* memory,
                                   std::uint64_t seed) const;

  const WireGraph& graph_;
  const Grader& grader_;
  Logic undriven_;
  Random random_;
  ModeStock stock_;
  std::vector<SiteId> logic_sites_;
  SiteId first_home_;
  std::uint64_t first_seed_;
  std::size_t memory_tests_ = 0;
};

}  // namespace fabfault::complete
