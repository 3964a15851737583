#pragma once

#include <algorithm>
#include <vector>

#include "sim/engine.h"
#include "sim/packed/good/good_run.h"
#include "sim/packed/sticky_flag.h"

namespace fabfault::packed {

// A register that holds another value than it would without the fault.
struct StateDifference {
  Signal signal;
  Logic value;
};

inline Logic value_in(const std::vector<StateDifference>& differences, Signal signal,
                      Logic otherwise) {
  for (const StateDifference& difference : differences) {
    if (difference.signal == signal) return difference.value;
  }
  return otherwise;
}

// Where one observed output differs from the good run in one word.
struct OutputDifference {
  std::uint32_t word = 0;
  std::uint32_t output = 0;
  Rail wrong;
  Rail unknown;
};

// With one of these, a run goes on after it has detected its fault, and keeps every difference.
struct ResponseLog {
  // By word, then output: the lanes in which a wrong value ends the run after all. May be empty.
  std::span<const Rail> forbidden;
  std::vector<OutputDifference> seen;

  // Only the first `exact` lanes count. Returns false if one is forbidden.
  bool look_at(const GoodWord& word, std::size_t output, const Word& faulty, std::uint32_t exact);
};

// How far one fault's run has come. It is all that passes from one word to the next.
struct FaultyRun {
  Outcome outcome;
  std::vector<StateDifference> registers;  // The netlist's that differ from the good run.
  std::vector<StateDifference> own;        // The patch's that differ from their start values.
  ResponseLog* log = nullptr;
  const StickyFlag* flag = nullptr;  // One that the fault leaves whole.
  // The run is given up once a word has taken more steps.
  std::size_t most_steps = SIZE_MAX;
  bool is_given_up = false;

  [[nodiscard]] bool detected() const { return outcome.detected_in != 0; }

  [[nodiscard]] bool is_over() const { return detected() || is_given_up; }

  // Takes in the outputs, of which only the first `exact` lanes can be trusted. `faulty(n)` may be
  // null for one that has its good value. Returns whether the word is finished.
  template <typename Faulty>
  bool conclude(const GoodWord& word, const WordOps& word_ops, std::uint32_t exact,
                Faulty&& faulty) {
    if (flag != nullptr &&
        flag->is_raised(faulty(flag->output), word.first_cycle, std::min(exact, word.lanes))) {
      outcome = {flag->read_in, false};
      return true;
    }
    Difference seen;
    for (std::size_t n = 0; n < word.expected.size(); ++n) {
      const Word* const value = faulty(n);
      if (value == nullptr) continue;
      if (log == nullptr) {
        const Difference here = word_ops.compare(word.expected[n], *value);
        seen = {std::min(seen.wrong, here.wrong), std::min(seen.unknown, here.unknown)};
      } else if (!log->look_at(word, n, *value, exact)) {
        seen.wrong = 0;
      }
    }
    if (seen.wrong < exact) {
      outcome = {word.first_cycle + seen.wrong, false};
      return true;
    }
    if (exact < word.lanes) return false;
    outcome.unknown = outcome.unknown || seen.unknown < kLanes;
    return true;
  }
};

}  // namespace fabfault::packed
