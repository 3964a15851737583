// Exact two-sided confidence intervals for the share of faults that a test detects.
#pragma once

#include <cstdint>

namespace fabfault {

// All three are percentages.
struct Interval {
  double low = 0;
  double high = 100;
  double confidence = 95;
};

// For a sample drawn without replacement. Each end leaves at most half of the risk beyond it.
Interval hypergeometric_interval(std::uint64_t population, std::uint64_t drawn,
                                 std::uint64_t detected, double confidence);

// For a population whose size is not known. It is the wider of the two.
Interval clopper_pearson_interval(std::uint64_t drawn, std::uint64_t detected, double confidence);

}  // namespace fabfault
