// Simulating a family set by set, the smaller sets first.
#pragma once

#include "claims/prover/problem.h"

namespace fabfault::prover {

// Goes on from the sizes that are cleared, until the question is settled, the time is up, or
// `most_sets` have been simulated.
void enumerate(const EscapeProblem& problem, std::uint64_t most_sets, const Deadline& deadline,
               Escapes& escapes);

struct Census {
  std::uint64_t sets = 0;
  FaultList escaping;
};

Census take_census(const EscapeProblem& problem);

}  // namespace fabfault::prover
