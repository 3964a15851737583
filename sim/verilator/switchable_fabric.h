// A TC whose sites have their faults built in, each behind a switch. A compiled model cannot take
// new operations, so this is how it gets a fault inside a site.
#pragma once

#include <map>
#include <memory>

#include "sim/lower/lowered_fabric.h"

namespace fabfault::verilator {

class SwitchableFabric final : public LoweredFabric {
 public:
  // Leaves out the faults that would bring in an X, and those of a site that they would put on a
  // loop.
  static std::unique_ptr<SwitchableFabric> make(const OnFabric& from, FaultsBySite built_in);

  // Whether every part that lies in a site in use is built in.
  [[nodiscard]] bool can_patch(FaultSet faults) const;
  void make_patch(FaultSet faults, netlist::Patch& patch) const override;

  SwitchableFabric(const OnFabric& from, const FaultsBySite& built_in);

 private:
  std::map<Fault, netlist::PinRange> switches_;
};

}  // namespace fabfault::verilator
