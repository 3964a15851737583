// A TC as one netlist: its harness, the sites in use, and the routing between them. Routing that is
// free of faults leaves no operation behind, since each pin reads the driver of its net.
#pragma once

#include <vector>

#include "sim/lower/lowered.h"
#include "sim/lower/placed_sites.h"
#include "sim/lower/routing.h"
#include "sim/test.h"

namespace fabfault {

class LoweredFabric : public LoweredTest {
 public:
  // With `switchable`, those are the only faults inside sites that the netlist can have, and they
  // need no new operations.
  LoweredFabric(const Device& its_device, const Test& its_test, Logic its_undriven,
                const FaultsBySite* switchable = nullptr);

  // The test must be a TC.
  static const LoweredFabric& of(const LoweredTest& lowered) {
    return dynamic_cast<const LoweredFabric&>(lowered);
  }

  void make_patch(FaultSet faults, netlist::Patch& patch) const override;
  // The faults must touch a site in use, or a wire of a net that is driven or read.
  [[nodiscard]] bool touches_used_part(FaultSet faults) const final;
  [[nodiscard]] std::optional<netlist::Patch::Flip> as_cell_flip(FaultSet faults) const final;
  [[nodiscard]] std::vector<netlist::Signal> readable() const final;

  const Device& device;
  const Test& test;
  netlist::Routing routing;
  netlist::PlacedSites sites;
  std::vector<netlist::Operand> bench_nets;  // The value of each net of the bench.
  std::vector<netlist::Sink> sinks;

 private:
  void add_enables(std::vector<netlist::Driver>& drivers);
  void list_memories();
  [[nodiscard]] SignalNames make_names() const final;
};

}  // namespace fabfault
