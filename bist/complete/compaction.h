// Shortens and orders a list of TCs. None of this loses a fault that the list detects.
#pragma once

#include "bist/complete/drafter.h"

namespace fabfault::complete {

// Removes each TC that finds few faults, if later ones find them all too.
void remove_spare_tests(std::vector<GradedTest>& tests, const Grader& grader);

// Replaces the last few TCs by fewer, for as long as that works. The new ones do better because
// they aim only at faults that are known to be within reach.
void merge_last_tests(std::vector<GradedTest>& tests, Drafter& drafter);

// Afterwards, no TC finds more than the one before it.
void sort_by_gain(std::vector<GradedTest>& tests, const Grader& grader);

}  // namespace fabfault::complete
