// Places and routes what every TC has: the tester's four pins, the test pattern generator, `done`
// and `fail`. controller_logic.h describes their logic.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "bist/complete/circuit/controller_logic.h"
#include "bist/complete/routing/router.h"

namespace fabfault::complete {

// One of the tables of a logic site.
struct TableAt {
  SiteId site;
  const TableRole* role = nullptr;
};

// A source is invalid if the options did not call for it.
struct PatternGenerator {
  std::vector<SourceId> patterns;
  std::array<SourceId, 2> constants;  // By level.
  SourceId inverse;
};

struct Controller {
  TileId tile;
  std::vector<PatternGenerator> generators;
  // It is high in the last cycle, which is not checked. The caller must send it to the tester.
  SourceId done;
  SiteId spare_pad;
  std::vector<SourceId> bus_enables;  // No two are low at once, and at times none is.
  std::vector<SourceId> toggles;      // These two always differ. Only a PinRule needs them.
  std::vector<SourceId> pad_clocks;   // These copies of the clock enter on ordinary wires.
  TableAt root;                       // The response analyser grows from this table.
  WireId started;                     // This input of the root is low only in cycle 1.
};

// Takes the logic sites nearest to `site`, in a configuration that is still empty. Returns nothing
// if the controller cannot be placed and routed there with this seed.
std::optional<Controller> add_controller(PartialConfiguration& partial, Router& router,
                                         const ControllerOptions& options, SiteId site,
                                         std::uint64_t seed);

// Each of the next three returns false if it finds no route.

// Sends `done` to the tester through the controller's spare pad.
bool send_done(PartialConfiguration& partial, Router& router, const Controller& controller);

// Brings the clock to a pin, from wherever it enters the chip. The pin may have it already.
bool connect_clock(PartialConfiguration& partial, Router& router, WireId pin);

// Brings the generator's constants to these pins of a site.
bool hold_pins(PartialConfiguration& partial, Router& router, const PatternGenerator& generator,
               SiteId site, const PinLevels& held);

// Makes the tester read an output from this segment.
void add_output(Test& test, std::string_view name, SegmentId at);

}  // namespace fabfault::complete
