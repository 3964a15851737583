// The scheme `complete` must test the sites of an iCE40 whose outputs start as X, or become so.
#include <gmock/gmock.h>

#include "bist/complete/search/tc_generator.h"
#include "fabric/families/ice40/sites.h"
#include "faults/routing_faults.h"
#include "tests/sim/test_bench.h"

namespace fabfault::complete {
namespace {

// Gives the faults of the input pins of a kind of site, which are stuck at 1 or cut off.
FaultPositions faults_at_pins(const RoutingGraph& graph, const FaultList& universe,
                              const SiteKind& kind) {
  FaultPositions found;
  for (std::uint32_t n = 0; n < universe.size(); ++n) {
    const Fault& fault = universe[n].front();
    if (fault.kind() != FaultKind::Sa1 && fault.kind() != FaultKind::StuckOff) continue;
    const WireId wire = graph.device().wire_of(ends_of(graph.device(), fault).second);
    for (const auto [site, pin] : graph.pins_on(wire)) {
      if (graph.device()[site].kind != &kind || kind.pins[pin].role != PinRole::Input) continue;
      found.push_back(n);
      break;
    }
  }
  return found;
}

// The grader refuses a TC whose `fail` is ever X after the reset.
TEST(Ice40Complete, AFabricTcReachesTheBlockRamsAndTheRegistersOfPads) {
  const RoutingGraph graph(hx1k());
  const Grader grader(hx1k(), Logic::Zero);
  TcGenerator generator(graph, grader, Logic::Zero, 1);
  const FaultList& universe = grader.universe();
  const FaultPositions wanted = together(faults_at_pins(graph, universe, ice40::ram::kind()),
                                         faults_at_pins(graph, universe, ice40::io::kind()));
  std::map<std::string, std::set<SiteId>> sites;  // By the name of a pin that is seen to be stuck.
  for (const std::uint32_t position : generator.generate(wanted, 0, SIZE_MAX).found) {
    const Fault& fault = universe[position].front();
    if (!fault.is<StuckWire>()) continue;
    for (const auto [site, pin] : graph.pins_on(fault.as<StuckWire>().wire))
      sites[hx1k()[site].kind->pins[pin].name].insert(site);
  }
  // The HX1K has 16 block RAMs. An I/O cell reads CEN only if it uses a register.
  for (const char* pin : {"RADDR_0", "WADDR_7", "RCLKE", "WCLKE"})
    EXPECT_GE(sites[pin].size(), 8U) << pin;
  EXPECT_GE(sites["CEN"].size(), 20U);
}

}  // namespace
}  // namespace fabfault::complete
