// Chooses the side functions of the checkers so that their parity is 0 in every cycle.
#pragma once

#include <span>

#include "bist/complete/circuit/good_values.h"
#include "bist/complete/circuit/response_analyser.h"

namespace fabfault::complete {

// Each function starts as a random one that depends on all its inputs, except those that are ever
// X. Every entry of every table acts linearly on the parity, so Gaussian elimination finds a few
// that cancel the rest. The expected responses are thus stored in the checkers themselves.
void balance_parity(const PartialConfiguration& partial, const GoodValues& good,
                    std::span<Checker> checkers, Random& random);

}  // namespace fabfault::complete
