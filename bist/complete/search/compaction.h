// Static compaction: shortens and orders a list of TCs, and never loses a fault that it detects.
#pragma once

#include "bist/complete/search/tc_generator.h"

namespace fabfault::complete {

// Reverse-order fault simulation: removes each TC that detects few new faults, if later ones detect
// them all too.
void remove_redundant_tcs(std::vector<GradedTc>& tests, const Grader& grader);

// Replaces the last few TCs by fewer, for as long as that works. The new ones do better because
// they aim only at faults that are known to be within reach.
void merge_last_tcs(std::vector<GradedTc>& tests, TcGenerator& generator);

// Reorders the TCs so that none detects more new faults than the one before it.
void sort_by_gain(std::vector<GradedTc>& tests, const Grader& grader);

}  // namespace fabfault::complete
