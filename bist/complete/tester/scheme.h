// The scheme `complete` on an embedded fabric. Its registers start as X and its pads do not loop
// back, so the tester supplies the patterns and compares the responses. docs/own-fabrics.md
// describes it.
//
// A TC is a network without feedback, from random inputs through every logic site to the outputs.
// Its tables compute parity, so that they pass every error on. draft.h has the steps that build it.
#pragma once

#include <vector>

#include "bist/scheme_options.h"
#include "sim/test.h"

namespace fabfault::complete::tester {

// As complete::generate(), but the TCs stay in the order in which they were made.
std::vector<Test> generate(const Device& device, const SchemeOptions& options,
                           const SchemeListener& listener);

// It is the most inputs of one mux.
std::size_t lower_bound(const Device& device);

}  // namespace fabfault::complete::tester
