// A flip acts only once, so two that have left the same state have the same future. One of them can
// then run for both. Without this, flips that are neither seen nor overwritten, as in a timer,
// would cost the square of the cycles.
#pragma once

#include <vector>

#include "sim/packed/parallel_fault/word_runner.h"

namespace fabfault::packed {

class EqualStates {
 public:
  // The flips must all have happened, and have been run to the same cycle. Each that another runs
  // for from now on is marked as over.
  void merge(const WordSetting& setting, std::span<LiveFault> flips);
  // Completes the outcomes of those, once the others are complete.
  void finish(const WordSetting& setting) const;

  void transfer(Archive& archive) { archive(followers_); }

 private:
  struct Follower {
    std::uint32_t index;
    std::uint32_t leader;
  };

  std::vector<Follower> followers_;
};

}  // namespace fabfault::packed
