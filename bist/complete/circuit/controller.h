// What every TC has: the tester's four pins, a pattern generator, `done`, and a sticky `fail`.
//
// `fail` stores a parity that should be 0. It is made wrong in cycle 1, so that `fail` is high in
// cycle 2, and `reset`, which is active low, clears it again. A family with a warm-up holds the
// reset until that is over, since the parity may be anything before.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "bist/complete/routing/router.h"
#include "sim/stimulus/logic_table.h"

namespace fabfault::complete {

struct ControllerRequest {
  std::uint32_t cycles = 0;     // Below 65,536.
  std::size_t bus_enables = 0;  // At most kMostTurns.
  SiteId site;                  // It takes the logic sites nearest to this one.
  std::uint64_t seed = 0;
  std::size_t generators = 1;                   // They are alike.
  std::optional<std::size_t> inverted_pattern;  // Each generator also gives this one's inverse.
};

constexpr std::size_t kMostBusEnables = 6;

// One of the tables of a logic site.
struct TableAt {
  SiteId site;
  const TableRole* role = nullptr;
};

struct PatternGenerator {
  std::vector<SourceId> patterns;
  SourceId high;     // Invalid unless the family needs a constant 1.
  SourceId inverse;  // Invalid unless it was asked for.
};

struct Controller {
  TileId tile;
  std::vector<PatternGenerator> generators;
  SourceId done;  // High in the last cycle, which is not checked. It has yet to be sent.
  SiteId spare_pad;
  std::vector<SourceId> bus_enables;  // No two are low at once, and at times none is.
  std::vector<SourceId> toggles;      // Two that always differ, if the family has a pin rule.
  std::vector<SourceId> pad_clocks;   // The copies of the clock that enter on ordinary wires.
  // The last table before `fail`. It has one input so far, which is low only in cycle 1.
  TableAt root;
  WireId started;
};

// On an empty canvas. Empty if it cannot be placed and routed there.
std::optional<Controller> add_controller(PartialConfiguration& partial, Router& router,
                                         const ControllerRequest& request);

// Sends `done` to a pad near the controller, for the tester.
bool send_done(PartialConfiguration& partial, Router& router, const Controller& controller);

// Makes the tester read an output there.
void add_output(Test& test, std::string_view name, SegmentId at);

// Brings the clock to a pin, by any of its ways into the chip.
bool connect_clock(PartialConfiguration& partial, Router& router, WireId pin);

// Tells whether `fail` and `done`, given in that order, are what they must be in each cycle.
bool are_expected_responses(const SiteRoles& roles, const LogicTable& table);

}  // namespace fabfault::complete
