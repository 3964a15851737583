// The operations of a netlist on whole words, compiled once for each instruction set and chosen at
// run time.
#pragma once

#include <array>
#include <span>
#include <string_view>
#include <vector>

#include "netlist/op.h"
#include "sim/packed/vector/word.h"

namespace fabfault::packed {

// The value of each operand's signal, before any inversion.
using Inputs = std::array<const Word*, netlist::Op::kMostOperands>;

// What a register remembers from round to round, besides its value.
struct RegisterHistory {
  // In the previous round, inversions applied.
  Word clock;
  Word data;
  Word enable;
  // The lanes in which it has changed at least once, twice and three times in this settle.
  std::array<Rail, 3> changes;
  Rail written;  // The lanes in which its earlier value has been overwritten for certain.
};

// The first lane of each, or kLanes.
struct Difference {
  std::uint32_t wrong = kLanes;
  std::uint32_t unknown = kLanes;
};

// The two rails of a word that lies elsewhere, in the order of Word::can_be.
using Rails = std::array<const Rail*, 2>;

// One clock edge of a memory. A cell takes its column's data if the clock rises while the strobes
// of its row and column are high.
struct RowWrite {
  Rail may_rise;
  Rail may_stay;
  std::span<const Rails> rows;
  std::span<const Rails> columns;
  std::span<const Rails> data;
};

// The values of a netlist's signals in this round, and at the end of the previous one.
struct RoundValues {
  static constexpr std::uint32_t kUnsampled = UINT32_MAX;

  struct Past {
    std::uint32_t place = kUnsampled;  // In `earlier`, if a register samples the signal.
    std::uint32_t kept_in = 0;         // The round for which that has its value.
  };

  Word* now = nullptr;
  std::vector<Past> pasts;
  std::vector<Word> earlier;
  std::uint32_t round = 1;

  [[nodiscard]] const Word& before(netlist::Signal signal) const {
    return *(pasts[signal].kept_in == round ? &earlier[pasts[signal].place] : &now[signal]);
  }
};

// What an edge can do to a register. One that is disabled is so in both rounds and in all lanes.
enum class Prospect : std::uint8_t { Disabled, Holds, MayChange };

struct WordOps {
  // A combinational operation. Returns whether the result differs from `before`, which may be
  // `out`.
  bool (*evaluate)(const netlist::Op& op, const Inputs& in, const Word& before, Word& out);

  // Makes `memory` that of a register whose previous round had these inputs.
  void (*remember)(const netlist::Op& op, const Inputs& in, RegisterHistory& memory);
  // One round of a register. Returns whether its value changed.
  bool (*clock_round)(const netlist::Op& op, const Inputs& in, RegisterHistory& memory,
                      Word& value);

  // The same for a register whose operands are signals of `values`. Its `changes` count only if it
  // `has_changed` in this settle, and are written in any case.
  bool (*clock_signal)(const netlist::Op& op, netlist::Signal own, const RoundValues& values,
                       bool has_changed, std::array<Rail, 3>& changes, Word& next);
  // For some registers on one clock, which may rise and may stay in these lanes.
  void (*foresee)(std::span<const netlist::Signal> registers, const netlist::Op* ops,
                  const RoundValues& values, const Rail& rises, const Rail& stays, Prospect* out);
  // Gives up to 64 signals new values, and returns a bit for each that has changed.
  std::uint64_t (*commit)(std::span<const netlist::Signal> signals, const Word* fresh,
                          RoundValues& values);

  // All cycles of a register on the tester's clock, from its inputs as they are sampled. `carry` is
  // what the last edge left in it: before the word on entry, after the word on return.
  void (*clock_cycles)(const netlist::Op& op, const Inputs& in, Logic& carry, Word& out);

  // `end` is what each cycle leaves in a register that begins it at `start`. Returns the first lane
  // whose start is not the previous lane's end (or `carry`), and improves `start` from there on.
  // It guesses that a cycle which changed nothing, and is not `written`, keeps any value.
  std::uint32_t (*reconcile)(const Word& end, const Rail& written, Logic carry, Word& start);

  // `expected` is undriven in the lanes that are not compared.
  Difference (*compare)(const Word& expected, const Word& actual);
  // The first lane in which they differ, or kLanes.
  std::uint32_t (*first_difference)(const Word& a, const Word& b);

  // Adds the lanes in which a cell changes to `changed`. `is_unknown` has, for each row, some or
  // all of the lanes in which every cell is X.
  void (*write_rows)(const RowWrite& write, Word* cells, Rail* is_unknown, Rail& changed);
  // Gives each column all the values that the address may select.
  void (*read_rows)(const Rail& lanes, std::span<const Rails> address, const Word* cells,
                    std::span<Word> out);

  [[nodiscard]] bool differ(const Word& a, const Word& b) const {
    return first_difference(a, b) < kLanes;
  }
};

// See for_target().
const WordOps& word_ops_for(std::string_view target);

}  // namespace fabfault::packed
