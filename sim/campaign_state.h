// How far a campaign has come, and the slices of work after which it can be saved.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

#include "faults/verdict.h"

namespace fabfault {

// Every test before `test` is done, and that one for the faults before `next_fault`.
struct CampaignState {
  std::uint32_t test = 0;
  std::uint32_t next_fault = 0;
  std::vector<Verdict> verdicts;  // As they stand so far.
};

class Checkpoints {
 public:
  virtual ~Checkpoints() = default;
  // What an earlier run of this same campaign kept, if anything.
  virtual std::optional<CampaignState> restore() = 0;
  // It need not keep every state.
  virtual void offer(const CampaignState& state) = 0;
};

CampaignState starting_state(Checkpoints* checkpoints, std::size_t faults);

// Cuts one test's faults into slices of a few seconds. Without checkpoints there is one slice.
class Slicer {
 public:
  Slicer(Checkpoints* checkpoints, bool is_packed)
      : checkpoints_(checkpoints), is_packed_(is_packed) {}

  // `run_slice` brings `state` up to date. Slices are longer if each repeats a good run that takes
  // `repeated_seconds`.
  void run(std::size_t faults, std::uint32_t cycles, const CampaignState& state,
           const std::function<void(std::size_t first, std::size_t count)>& run_slice,
           double repeated_seconds = 0);

 private:
  Checkpoints* checkpoints_;
  bool is_packed_;
  double growth_ = 1;  // Of a slice, over the smallest.
};

}  // namespace fabfault
