// Runs a program by the letter of the rules, round by round, for all the cycles of a word at once.
//
// Each lane begins its cycle from a guessed state. A lane is exact if it and all lanes before it
// begin as the previous one ended. reconcile() finds that prefix and improves the guesses, and each
// repeat lengthens the prefix: by one lane at worst, and without feedback to the whole word in as
// many repeats as registers lie in a row.
#pragma once

#include <span>
#include <vector>

#include "sim/packed/compile/program.h"
#include "sim/packed/good/trace.h"
#include "sim/packed/vector/word_ops.h"

namespace fabfault::packed {

struct FaultyRun;

class RoundSimulator {
 public:
  RoundSimulator(const WordOps& word_ops, const Structure& structure)
      : word_ops_(word_ops), structure_(structure) {}

  // `outside_slots` maps each given signal to its slot in the traces passed to run(). Both
  // arguments must outlive the runs.
  void load(const Program& program, std::span<const std::uint32_t> outside_slots);

  // For the nth register of the program: its value before the word, and the guess for all lanes.
  void guess(std::size_t n, Logic carry, const Word& start) {
    registers_[n].carry = carry;
    registers_[n].start = start;
  }

  // Guesses that each register starts every lane as in the good run, or else as it starts the word.
  void guess_from(const Trace& good, const FaultyRun& run);
  // Keeps what the last run has left in the registers of the patch.
  void keep_own_registers(FaultyRun& run) const;
  // Repeats run() until so many lanes are exact.
  void converge(const Trace& outside, std::uint32_t lanes) {
    do {
      run(outside);
    } while (reconcile() < lanes);
  }
  // One cycle in every lane. `record`, if there is one, receives the values of every slot.
  void run(const Trace& outside, Trace* record = nullptr);
  // For a program without registers: only the values that are sampled.
  void sample(const Trace& outside);
  // Returns how many lanes of the last run were exact.
  std::uint32_t reconcile();

  // From the last run: the nth wanted signal as it was sampled, and a slot at the cycle's end.
  [[nodiscard]] const Word& sampled(std::size_t n) const { return sampled_[n]; }
  [[nodiscard]] const Word& at_end(std::uint32_t slot) const { return *values_[slot]; }

 private:
  struct Register {
    RegisterHistory memory;
    Word start;
    Word next;  // Kept apart until all registers have seen the round's values.
    Logic carry = Logic::X;
    bool changed = false;
  };

  [[nodiscard]] Inputs inputs_of(const netlist::Op& op) const;
  [[nodiscard]] bool changed_since(const netlist::Op& op, std::uint64_t tick) const;
  void take_given(const Trace& outside, std::uint32_t plane);
  void evaluate_logic(bool everything);
  void evaluate_loop(Program::Loop loop, bool everything);
  bool clock_registers(bool first_round);
  void record_plane(Trace& record, Phase phase, std::uint32_t round) const;
  void keep_samples();
  void settle(Phase phase, const Trace& outside, Trace* record);

  const WordOps& word_ops_;
  const Structure& structure_;
  const Program* program_ = nullptr;
  std::span<const std::uint32_t> outside_slots_;
  std::uint64_t tick_ = 0;                 // Counts rounds.
  std::vector<std::uint64_t> changed_at_;  // By slot, as are the next two.
  std::vector<const Word*> values_;
  std::vector<Word> own_;
  std::vector<Register> registers_;
  std::vector<Word> sampled_;
  std::vector<Word> before_loop_;
};

}  // namespace fabfault::packed
