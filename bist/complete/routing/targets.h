// What the next TC should do, in the router's terms, to detect the faults that are left.
#pragma once

#include <cstdint>
#include <set>
#include <vector>

#include "bist/complete/modes/mode_library.h"

namespace fabfault::complete {

// `changed` must be observed, while `other` carries something else.
struct ShortTarget {
  WireId changed;
  WireId other;
};

struct Targets {
  explicit Targets(const RoutingGraph& graph)
      : is_targeted(graph.edges()),
        targets_into(graph.device()),
        to_observe(graph.device()),
        to_drive(graph.device()),
        in_site(graph.device().sites().size()) {}

  // Aims at the fault. Where there is a choice of how, it is random.
  void add(const RoutingGraph& graph, const Fault& fault, Random& random);

  std::vector<Hop> hops;          // An observed signal should take these.
  std::vector<bool> is_targeted;  // The same by edge, for either direction.
  ByWire<std::uint16_t> targets_into;
  std::vector<ShortTarget> shorts;
  // For any reason.
  ByWire<bool> to_observe;
  ByWire<bool> to_drive;
  std::vector<SiteFaultSet> in_site;
  std::set<Fault> on_decoder_lines;

 private:
  void add_hop(const RoutingGraph& graph, SwitchId id, Random& random);
  void add_open(const RoutingGraph& graph, SegmentId below, Random& random);
};

}  // namespace fabfault::complete
