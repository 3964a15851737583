// How often a design fails in a stream of particles, from the user's own figures for the chip.
#pragma once

#include <optional>
#include <string>

#include "report/run_record.h"

namespace fabfault {

// All are failures per second.
struct FailureRate {
  double failing = 0;
  double with_possible = 0;  // This also counts the upsets that possibly fail.
  // The interval runs from the least that `failing` can be, to the most that `with_possible` can if
  // the bits that are not modelled fail too.
  double low = 0;
  double high = 0;
};

constexpr double kSecondsOfFit = 3600e9;  // A FIT is one failure in so long.

// Throws an InputError if the record asks for a rate that its campaign cannot give.
void check_failure_rate(const RunRecord& record);
// Empty unless one is asked for.
std::optional<FailureRate> failure_rate(const RunRecord& record);
// Lines of a label and a value, or nothing.
std::string describe_failure_rate(const RunRecord& record);

}  // namespace fabfault
