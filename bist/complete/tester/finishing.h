// Turns a finished draft into a TC.
#pragma once

#include "bist/complete/tester/draft.h"

namespace fabfault::complete::tester {

// Pulses one control in the first cycle, in case that gives registers a value. They take turns.
void pulse_first_control(Draft& draft, std::size_t number);

// The TC observes nothing if no known signal reaches the tester. `number` counts the TCs.
Test finish_test(const Draft& draft, std::size_t number);

}  // namespace fabfault::complete::tester
