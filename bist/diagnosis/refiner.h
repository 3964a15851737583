// Follow-up TCs that tell apart the faults which a diagnosis has left.
#pragma once

#include <functional>

#include "bist/diagnosis/diagnoser.h"
#include "bist/diagnosis/probe_test.h"

namespace fabfault::diagnosis {

// Runs one TC, as a tester would.
using Tester = std::function<TestReadback(const WatchedTest&)>;

class Refiner {
 public:
  // Keeps a reference to the device.
  Refiner(const Device& device, Logic undriven)
      : device_(device), undriven_(undriven), probes_(device) {}

  // Any thread may call these.
  // Appends up to `most` TCs, each of which splits some suspects that do not lie in one resource.
  void add_follow_ups(const Diagnosis& diagnosis, std::size_t most, WatchedTests& tests,
                      Random& random) const;
  // Lets each result steer the next TC, until one resource is left, nothing splits the rest, or
  // 48 have been run.
  void refine(const Diagnoser& diagnoser, const Tester& tester, Diagnosis& diagnosis,
              WatchedTests& tests, Readback& readback, Random& random) const;

 private:
  const Device& device_;
  Logic undriven_;
  ProbeMaker probes_;
};

constexpr std::string_view kFollowUpPrefix = "follow-up-";

}  // namespace fabfault::diagnosis
