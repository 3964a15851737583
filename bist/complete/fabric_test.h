// The two sorts of TC. Each is empty if it cannot be laid out with these draws.
#pragma once

#include <optional>

#include "bist/complete/wishes.h"
#include "sim/test.h"

namespace fabfault::complete {

struct TestOrder {
  const WireGraph& graph;
  const ModeStock& stock;
  const Wishes& wishes;
  Logic undriven = Logic::Zero;
  Burden heaviest = Burden::Greatest;
  // For the controller.
  SiteId site;
  std::uint64_t seed = 0;
};

// For routing and sites together, in at most 512 cycles.
std::optional<Test> make_fabric_test(const TestOrder& order, Random& random);

// For the cells of large memories. That takes too many cycles for the checkers to store, so each
// memory is compared with its neighbour, which a second generator gives the same inputs.
std::optional<Test> make_memory_test(const TestOrder& order, const MemoryRole& role,
                                     Random& random);

}  // namespace fabfault::complete
