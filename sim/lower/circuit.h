// A test, with its fabric and its harness, as one flat list of operations.
#pragma once

#include <vector>

#include "netlist/op.h"
#include "sim/lower/placed_sites.h"
#include "sim/lower/routing.h"
#include "sim/test.h"

namespace fabfault::netlist {

struct Circuit {
  OpList ops;                    // In no particular order, but sources first.
  Signal source_count = 0;       // The constants, the clock and the columns of the vectors.
  Logic undriven = Logic::Zero;  // What a pin reads from an undriven wire.
  Signal cycle_bits = 0;         // The last so many sources count the cycles, the lowest bit first.
  std::vector<Signal> observed;  // In the order of the test's observations.
  Routing routing;
  PlacedSites sites;
  // What the signals stand for.
  std::vector<Operand> bench_nets;
  std::vector<Sink> sinks;
};

// With `switchable`, those are the only faults inside sites that the circuit can have, and they
// need no new operations.
Circuit lower(const Device& device, const Test& test, Logic undriven,
              const FaultsBySite* switchable = nullptr);

}  // namespace fabfault::netlist
