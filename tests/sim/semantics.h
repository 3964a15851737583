// The fixture of the cases that pin down docs/fault-model.md. Each runs on every engine, and its
// expected values are worked out from the rules.
#pragma once

#include <gtest/gtest.h>

#include <string>
#include <string_view>

#include "tests/sim/engine_runs.h"
#include "tests/sim/test_bench.h"

namespace fabfault {

constexpr Outcome kUndetected{};
constexpr Outcome kUnknown{.unknown = true};
constexpr Outcome detected_in(std::uint32_t cycle) {
  return {.detected_in = cycle};
}

class Semantics : public testing::TestWithParam<std::string>, protected TestBench {
 protected:
  [[nodiscard]] std::unique_ptr<DeviceEngine> engine(Logic undriven = Logic::Zero) const;
  [[nodiscard]] FaultList faults(const std::vector<std::string_view>& names) const;

  // The waves of all observations, separated by blanks.
  [[nodiscard]] std::string good(Logic undriven = Logic::Zero) const;
  // The same with a fault, found by observing one value at a time. It is ? where the good one is X.
  [[nodiscard]] std::string faulty(std::string_view fault, Logic undriven = Logic::Zero) const;
  [[nodiscard]] Outcome outcome(std::string_view fault, Logic undriven = Logic::Zero) const;
};

}  // namespace fabfault
