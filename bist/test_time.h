// How long a tester needs for a set of TCs. docs/diagnosis.md has the assumptions.
#pragma once

#include <cstdint>
#include <optional>
#include <span>

#include "bist/scheme_options.h"

namespace fabfault {

class Device;
struct Test;

// In seconds.
struct TestTime {
  double running = 0;
  double reading = 0;  // Of the records.
  double loading = 0;
  std::optional<double> partial_loading;  // Empty if the family cannot do that.

  [[nodiscard]] double with(double load) const { return load + running + reading; }
};

TestTime estimate_test_time(const Device& device, std::span<const Test> tests, Recorder recorder);

}  // namespace fabfault
