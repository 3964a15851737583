// The sites in use, as copies of their classes' operations in a circuit.
#pragma once

#include <memory>
#include <vector>

#include "faults/site_parts.h"
#include "sim/lower/routing.h"
#include "sim/lower/site_class.h"

namespace fabfault::netlist {

struct PlacedSite {
  SiteClass* of = nullptr;      // Null for a site that is not in use.
  std::vector<Signal> signals;  // By signal of the class.
  Signal first = 0;             // The range of its operations.
  Signal end = 0;
  // By tap: its Pin operation, and where the netlist lists that.
  std::vector<Signal> taps;
  std::vector<PinRange> tap_pins;
  // By pin, for the inputs of a block memory. A stuck pin is patched here, which saves a copy of
  // the memory.
  std::vector<PinRange> input_pins;
  OutputSet connected = kNoOutputs;  // The outputs whose wires lead to a pin.
};

class PlacedSites {
 public:
  // What placing adds to.
  struct Target {
    OpList& ops;
    std::vector<Driver>& drivers;
    std::vector<Sink>& sinks;
    Logic undriven;
  };

  PlacedSites() = default;
  // With `switchable`, sites have only what their outputs depend on, and a Pin operation that turns
  // on each of those faults. Without it, they have all that a patch could need.
  PlacedSites(const Device& device, const Configuration& configuration,
              const FaultsBySite* switchable, const Target& target);

  void list_taps(const Device& device, const Routing& routing, Netlist& netlist);

  const PlacedSite& operator[](SiteId site) const { return sites_[site.index()]; }

 private:
  std::vector<std::unique_ptr<SiteClass>> classes_;
  std::vector<PlacedSite> sites_;
};

}  // namespace fabfault::netlist
