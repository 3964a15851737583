// The scheme `complete`: self-tests without a harness for any family, made with a fault simulator
// in the loop. docs/complete.md describes it.
#pragma once

#include <string_view>
#include <vector>

#include "bist/board/pinout.h"
#include "sim/test.h"

namespace fabfault::complete {

constexpr std::string_view kName = "complete";

// The most useful come first. It works on the threads of the calling TBB arena, whose number
// changes nothing. Throws an InputError for an option that needs a harness, or a device that is too
// small.
std::vector<Test> generate(const Device& device, const Pinout& pinout, const SchemeOptions& options,
                           const SchemeListener& listener);

// A wire has one driver in a TC, so this is the most one-way switches into one wire, of those that
// a self-test can use.
std::size_t lower_bound(const Device& device);

}  // namespace fabfault::complete
