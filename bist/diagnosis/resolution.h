// Measures how well diagnosis does, on chips with random faults.
#pragma once

#include <functional>

#include "bist/diagnosis/recorder.h"
#include "bist/diagnosis/refiner.h"

namespace fabfault::diagnosis {

struct Narrowing {
  bool has_the_fault = false;
  std::size_t faults = 0;
  std::size_t tiles = 0;
  std::optional<Resource> resource;
};

struct Trial {
  Fault injected;
  Narrowing first;
  std::optional<Narrowing> refined;
  std::size_t follow_ups = 0;
  double seconds = 0;
};

struct Study {
  const Device& device;
  const WatchedTests& tests;
  RecorderSetup recorder;
  const Refiner* refiner = nullptr;  // Null to do without follow-up TCs.
  std::uint64_t seed = 1;
  std::function<void(std::size_t finished)> progress;
};

// Draws evenly, without repeats, among the faults that the tests detect. It gives fewer than
// `count` only if there are no more. The results are the same on any number of threads.
std::vector<Trial> measure_resolution(const Study& study, std::size_t count);

}  // namespace fabfault::diagnosis
