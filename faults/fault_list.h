// The faults of one campaign, in the order of its results.
#pragma once

#include <cstdint>
#include <vector>

#include "faults/fault.h"

namespace fabfault {

class FaultList {
 public:
  void add(FaultSet parts) {
    parts_.insert(parts_.end(), parts.begin(), parts.end());
    starts_.push_back(static_cast<std::uint32_t>(parts_.size()));
  }
  void add(const Fault& fault) { add(FaultSet(&fault, 1)); }

  [[nodiscard]] std::size_t size() const { return starts_.size() - 1; }
  [[nodiscard]] bool empty() const { return size() == 0; }
  FaultSet operator[](std::size_t index) const {
    return {parts_.data() + starts_[index], parts_.data() + starts_[index + 1]};
  }

 private:
  std::vector<Fault> parts_;
  std::vector<std::uint32_t> starts_ = {0};
};

}  // namespace fabfault
