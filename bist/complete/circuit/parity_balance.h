// Gaussian elimination over GF(2), which chooses the side functions of the checkers so that their
// parity is 0 in every checked cycle of the fault-free run.
//
// Inverting one entry of one side function inverts the parity in just the cycles that read that
// entry, so the parity is linear in the entries. The functions start as random ones, and
// elimination finds a few entries whose inversion cancels the rest. The expected responses are thus
// stored in the checkers themselves.
#pragma once

#include <span>

#include "bist/complete/circuit/good_values.h"
#include "bist/complete/circuit/response_analyser.h"

namespace fabfault::complete {

// A side function ignores each input that is ever X after the warm-up.
void balance_parity(const PartialConfiguration& partial, const GoodValues& good,
                    std::span<Checker> checkers, Random& random);

}  // namespace fabfault::complete
