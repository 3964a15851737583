// The faults that are left, translated into what the next TC must do to detect them: switches to
// route through, wires to drive and observe, and faults within each site.
#pragma once

#include <cstdint>
#include <set>
#include <vector>

#include "bist/complete/modes/mode_library.h"

namespace fabfault::complete {

// To detect a short, `changed` must be observed while `other` carries a different signal.
struct ShortTarget {
  WireId changed;
  WireId other;
};

struct Targets {
  explicit Targets(const RoutingGraph& graph);

  // Aims at the fault. Where there is a choice of how, it is random.
  void add(const RoutingGraph& graph, const Fault& fault, Random& random);

  std::vector<Hop> hops;               // An observed signal should take these.
  std::vector<bool> is_targeted;       // By edge: whether it is among `hops`, in either direction.
  ByWire<std::uint16_t> targets_into;  // The number of `hops` that end at the wire.
  std::vector<ShortTarget> shorts;
  // These mark each wire that some target needs to be observed, or to be driven.
  ByWire<bool> to_observe;
  ByWire<bool> to_drive;
  std::vector<SiteFaultSet> in_site;  // By site.
  std::set<Fault> on_decoder_lines;

 private:
  void add_hop(const RoutingGraph& graph, SwitchId id, Random& random);
  void add_open(const RoutingGraph& graph, SegmentId below, Random& random);
};

}  // namespace fabfault::complete
