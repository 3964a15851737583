// The scheme `complete`: built-in self-tests without a harness, for any fabric. docs/complete.md
// describes it.
//
// The search is greedy test generation with fault dropping. It builds a TC for the faults that are
// left, fault-simulates it, drops what it detects, and repeats. The folders are:
//
//   roles/    which site kinds serve as tables, registers, pads and memories
//   routing/  the routing graph, the targets, and a router for a TC that is being built
//   modes/    random settings for each site kind, with the faults that each detects
//   circuit/  the parts of a TC: pattern generator, sites under test and response analyser
//   search/   the choice of the next TC, its grading, and compaction
//   tester/   TCs for an embedded fabric, whose patterns come from the tester
#pragma once

#include <string_view>
#include <vector>

#include "bist/board/pinout.h"
#include "sim/test.h"

namespace fabfault::complete {

constexpr std::string_view kName = "complete";

// Returns the TCs, the most useful first. It works on the threads of the calling TBB arena, whose
// number changes nothing. Throws an InputError for an option that needs a harness, or a device that
// is too small.
std::vector<Test> generate(const Device& device, const Pinout& pinout, const SchemeOptions& options,
                           const SchemeListener& listener);

// Returns a lower bound on the number of TCs. A wire has one driver in a TC, so the bound is the
// most one-way switches into one wire, of those that a self-test can use.
std::size_t lower_bound(const Device& device);

}  // namespace fabfault::complete
