// Shortens and orders a list of TCs. None of this loses a fault that the list detects.
#pragma once

#include "bist/complete/search/tc_generator.h"

namespace fabfault::complete {

// Removes each TC that finds few faults, if later ones find them all too.
void remove_redundant_tcs(std::vector<GradedTc>& tests, const Grader& grader);

// Replaces the last few TCs by fewer, for as long as that works. The new ones do better because
// they aim only at faults that are known to be within reach.
void merge_last_tcs(std::vector<GradedTc>& tests, TcGenerator& generator);

// Afterwards, no TC finds more than the one before it.
void sort_by_gain(std::vector<GradedTc>& tests, const Grader& grader);

}  // namespace fabfault::complete
