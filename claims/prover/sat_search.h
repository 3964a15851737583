// Searching a whole family with SAT. The solver proposes a set, the packed engine simulates it, and
// the cycle that detects it joins the formula. So only the cycles that matter are ever encoded, and
// every escape has been simulated.
#pragma once

#include <string>

#include "claims/prover/problem.h"

namespace fabfault::prover {

// Why the problem cannot be put as a formula, if it cannot.
std::optional<std::string> sat_obstacle(const EscapeProblem& problem);

// Goes on from what is known, until the question is settled, the time is up, or the formula is too
// large.
void search_with_sat(const EscapeProblem& problem, const Deadline& deadline, Escapes& escapes);

}  // namespace fabfault::prover
