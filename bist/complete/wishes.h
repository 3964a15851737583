// What the next TC should do, in the router's terms, to detect the faults that are left.
#pragma once

#include <cstdint>
#include <set>
#include <vector>

#include "bist/complete/modes.h"

namespace fabfault::complete {

// `changed` must be observed, while `other` carries something else.
struct Short {
  WireId changed;
  WireId other;
};

struct Wishes {
  explicit Wishes(const WireGraph& graph)
      : is_wanted(graph.edges()),
        wanted_into(graph.device()),
        to_observe(graph.device()),
        to_drive(graph.device()),
        in_site(graph.device().sites().size()) {}

  // Aims at the fault. Where there is a choice of how, it is random.
  void add(const WireGraph& graph, const Fault& fault, Random& random);

  std::vector<Hop> hops;        // An observed signal should take these.
  std::vector<bool> is_wanted;  // The same by edge, for either direction.
  ByWire<std::uint16_t> wanted_into;
  std::vector<Short> shorts;
  // For any reason.
  ByWire<bool> to_observe;
  ByWire<bool> to_drive;
  std::vector<SiteFaultSet> in_site;
  std::set<Fault> at_outlets;

 private:
  void add_hop(const WireGraph& graph, SwitchId id, Random& random);
  void add_open(const WireGraph& graph, SegmentId below, Random& random);
};

}  // namespace fabfault::complete
