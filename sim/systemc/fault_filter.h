// Tells the faults that a TC cannot show from those that must be simulated.
#pragma once

#include <cstdint>
#include <vector>

#include "faults/fault.h"
#include "sim/test.h"

namespace fabfault::systemc {

class FaultFilter {
 public:
  FaultFilter(const Device& device, const Test& test);

  // False only if every pin and every input of the bench reads the same with these faults.
  [[nodiscard]] bool may_show(FaultSet faults) const;

 private:
  [[nodiscard]] bool may_show(const Fault& part, bool alone) const;
  [[nodiscard]] std::uint32_t net_at(SegmentId segment) const {
    return net_of_[device_.wire_of(segment).index()];
  }

  const Device& device_;
  const Configuration& configuration_;
  std::vector<std::uint32_t> net_of_;  // By wire.
  std::vector<bool> driven_;           // By net.
  std::vector<bool> read_;
};

}  // namespace fabfault::systemc
