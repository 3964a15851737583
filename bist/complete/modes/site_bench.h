// A test bench for one site alone, with random values on its inputs and every output observed.
#pragma once

#include "bist/complete/modes/mode_library.h"
#include "sim/test.h"

namespace fabfault::complete {

class SiteBench {
 public:
  // Pins that share a wire in `sample` do so here, and each bus is pulled up.
  SiteBench(const RoutingGraph& graph, SiteId sample, Logic undriven, std::uint64_t seed);

  // Fills in the outputs of a mode that has none yet, with those of `faults` that each detects. Any
  // thread may call it.
  void characterise(Mode& mode, const SiteFaultSet& faults) const;

 private:
  Device device_;
  Logic undriven_;
  std::uint32_t warm_up_;
  Test test_;
  Pins observed_;  // These are in the order of the test's observations.
  std::vector<SiteFault> faults_;
};

}  // namespace fabfault::complete
