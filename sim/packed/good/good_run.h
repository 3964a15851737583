// The fault-free run of a test, with every round of every cycle, one window of cycles at a time, so
// that memory does not grow with the length of the test.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "sim/lower/lowered.h"
#include "sim/packed/event/round_simulator.h"
#include "sim/packed/good/forecast.h"

namespace fabfault::packed {

// Up to kLanes cycles of the good run.
struct GoodWord {
  std::uint32_t first_cycle = 1;
  std::uint32_t lanes = 0;  // The lanes from here on lie beyond the test, and mean nothing.
  Trace trace;
  // Per observation: its value where it is read and known, and undriven elsewhere.
  std::vector<Word> expected;
  // Per slot of a register: what the last clock edge left in it, before and after the word. Unlike
  // the trace, this ignores a set/reset that follows the edge, which a fault may suppress.
  std::vector<Logic> clocked_before;
  std::vector<Logic> clocked_after;
};

class GoodRun {
 public:
  // Keeps the reference.
  explicit GoodRun(const PreparedTest& prepared);

  // The slot that holds each signal in a GoodWord.
  [[nodiscard]] std::span<const std::uint32_t> slots() const { return slots_; }

  [[nodiscard]] std::size_t windows() const {
    return (total_words_ + window_words_ - 1) / window_words_;
  }
  // Valid until another window is asked for. Going back means starting again.
  std::span<const GoodWord> window(std::size_t index);

  // The observed outputs in the last cycle.
  const std::vector<Logic>& final_response();

 private:
  void restart();
  void make_stimulus(std::uint32_t first_cycle);
  // Returns false if that many passes were too few.
  bool settle(Forecast& machines, std::uint32_t lanes, std::size_t most_passes);
  void guess_from_samples(const Graph& graph, const Values& samples);
  void simulate(std::size_t index, GoodWord& word);
  void note_expected(GoodWord& word) const;
  void note_clocked(GoodWord& word);

  const PreparedTest& prepared_;
  const LoweredTest& test_;
  const WordOps& word_ops_;
  Program whole_;
  std::optional<GraphForm> samples_;  // If that run has all the state machines, it is the forecast.
  // A sticky flag that depends on the fabric seldom needs a forecast, which would have to evaluate
  // all the fabric. So machines that depend on no pin are tried first.
  std::optional<Forecast> own_machines_;  // It is dropped once it has failed.
  Program machines_;
  std::optional<Forecast> all_machines_;
  std::vector<std::uint32_t> slots_;
  std::vector<std::uint32_t> source_slots_;
  RoundSimulator simulator_;
  std::size_t total_words_;
  std::size_t window_words_ = 1;

  std::size_t next_window_ = 0;
  std::vector<GoodWord> words_;
  std::vector<Logic> final_response_;
  Trace stimulus_;
  // By slot of `whole_`; only those of registers are used.
  std::vector<Logic> state_;
  std::vector<Logic> clocked_;
};

}  // namespace fabfault::packed
