// A fault of the parallel-fault kernel, between the words in which it has a lane.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "sim/packed/parallel_fault/fault_word.h"

namespace fabfault::packed {

struct LiveFault {
  static constexpr std::uint32_t kNever = UINT32_MAX;

  std::uint32_t index = 0;  // Among the faults that the kernel was given.
  Force force;  // The place and value of a stuck-at fault. For a flip, `node` is the register.
  std::uint32_t wakes = 1;      // It does nothing before this cycle of the test.
  std::uint32_t joins = 0;      // The first cycle of the span in which it still needs a lane.
  std::uint32_t cone_size = 0;  // That of the last cone that it was in.
  bool is_over = false;
  bool had_a_lane = false;
  bool was_evicted = false;            // From its last word.
  std::unique_ptr<FaultyState> state;  // It is null while the state is good.

  [[nodiscard]] bool is_quiet(std::uint32_t allowance) const {
    return !was_evicted && (state == nullptr || state->registers.size() <= allowance);
  }

  void transfer(Archive& archive) {
    bool has_state = state != nullptr;
    archive(index, force, wakes, joins, cone_size, is_over, had_a_lane, was_evicted, has_state);
    if (has_state && state == nullptr) state = std::make_unique<FaultyState>();
    if (has_state) archive(*state);
  }
};

// Faults of different pools never share a word. Each pool is in an order that keeps faults which
// disturb the same logic together.
enum Pool : std::uint8_t { Permanent, ReadingCells, Flips, Pools };

}  // namespace fabfault::packed
