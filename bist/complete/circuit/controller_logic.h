// The logic of a TC's controller as a list of look-up tables, before it is placed and routed.
//
// The test pattern generator is a linear feedback shift register (LFSR). All its stages start at 0,
// and random inversions between them take the place of a seed. `done` decodes the LFSR's state, so
// no counter is needed.
//
// `fail` stores the output of the response analyser, and stays high once it is. The analyser's root
// is forced high in cycle 1, so `fail` is high in cycle 2, and `reset`, which is active low, clears
// it again. A `fail` that is stuck, or a dead clock, therefore cannot pass. With a warm-up the
// reset lasts until that is over, since the analyser may give anything before.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

#include "bist/complete/routing/partial_configuration.h"
#include "sim/stimulus/logic_table.h"

namespace fabfault::complete {

constexpr std::uint32_t kLongestTc = (1U << 24) - 1;
constexpr std::size_t kMostBusEnables = 6;

struct ControllerOptions {
  std::uint32_t cycles = 0;                     // At most kLongestTc.
  std::size_t bus_enables = 0;                  // At most kMostBusEnables.
  std::size_t generators = 1;                   // They all give the same patterns.
  std::optional<std::size_t> inverted_pattern;  // Each generator also gives this stage's inverse.
  PinLevels held;  // Constants are made for these pins of the sites under test.
};

// One table, with or without the register behind it.
struct ControllerCell {
  // Among the inputs, this stands for the tester's `reset`.
  static constexpr std::size_t kReset = SIZE_MAX;

  SignalKind kind = SignalKind::Reserved;
  bool is_stored = false;
  std::vector<std::size_t> inputs;              // These are positions in the list of cells.
  std::function<bool(std::uint32_t)> function;  // Bit n of its argument is input n.
};

// All members but `cells` are positions in that list.
struct ControllerLogic {
  struct Generator {
    std::vector<std::size_t> stages;
    std::array<std::optional<std::size_t>, 2> constants;  // By level, if a pin needs it.
    std::optional<std::size_t> inverse;
  };

  std::vector<ControllerCell> cells;  // None has more inputs than the device's tables.
  std::vector<Generator> generators;
  std::size_t done = 0;
  std::size_t fail = 0;
  // The root of the response analyser. Its only input so far is low in cycle 1 and high afterwards.
  std::size_t root = 0;
};

ControllerLogic make_controller_logic(const SiteRoles& roles, const Hints& hints,
                                      const ControllerOptions& options, Random& random);

// Tells whether `fail` and `done`, given in that order, are what they must be in each cycle.
bool are_expected_responses(const Hints& hints, const LogicTable& table);

}  // namespace fabfault::complete
