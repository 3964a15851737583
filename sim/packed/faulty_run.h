#pragma once

#include <algorithm>
#include <vector>

#include "sim/engine.h"
#include "sim/packed/good_run.h"

namespace fabfault::packed {

struct Deviation {
  Signal signal;
  Logic value;
};

inline Logic value_in(const std::vector<Deviation>& deviations, Signal signal, Logic otherwise) {
  for (const Deviation& deviation : deviations) {
    if (deviation.signal == signal) return deviation.value;
  }
  return otherwise;
}

// How far one fault's run has come. It is all that passes from one word to the next.
struct FaultyRun {
  Outcome outcome;
  std::vector<Deviation> registers;  // The circuit's that differ from the good run.
  std::vector<Deviation> own;        // The patch's that differ from their start values.

  [[nodiscard]] bool detected() const { return outcome.detected_in != 0; }

  // Takes in how the outputs differ, of which only the first `exact` lanes can be trusted. Returns
  // whether the word is finished.
  bool conclude(const GoodWord& word, Difference seen, std::uint32_t exact) {
    if (seen.wrong < exact) {
      outcome = {word.first_cycle + seen.wrong, false};
      return true;
    }
    if (exact < word.lanes) return false;
    outcome.unknown = outcome.unknown || seen.unknown < kLanes;
    return true;
  }
};

inline Difference earliest(Difference a, Difference b) {
  return {std::min(a.wrong, b.wrong), std::min(a.unknown, b.unknown)};
}

}  // namespace fabfault::packed
