// The default engine, for a user's design. docs/architecture.md describes its paths.
#pragma once

#include <memory>
#include <span>

#include "sim/packed/design/prepared_design.h"
#include "sim/savepoints.h"

namespace fabfault::packed::design {

// Keeps the references.
std::unique_ptr<DesignEngine> make_engine(PreparedDesign& prepared,
                                          Savepoints& savepoints = Savepoints::none());

// The faults at the positions `chosen` in a list, and the list's outcomes.
struct Work {
  const FaultList& faults;
  std::span<const std::uint32_t> chosen;
  std::span<Outcome> outcomes;
  const Tick& tick;
  Savepoints& savepoints = Savepoints::none();  // The caller tracks the outcomes.
};

// For single stuck-at faults and flips, on a graph of the shape Cycles.
void run_by_cycles(PreparedDesign& prepared, const Work& work);
// For anything.
void run_by_rounds(PreparedDesign& prepared, const Work& work);

}  // namespace fabfault::packed::design
