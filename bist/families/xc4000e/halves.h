// Xu's schemes test the upper half of an XC4000E, and then the lower.
#pragma once

#include <functional>
#include <vector>

#include "sim/test.h"

namespace fabfault {

// The rows of CLBs under test, inclusive.
struct Region {
  int top = 0;
  int bottom = 0;

  [[nodiscard]] bool is_upper() const { return top == 1; }
};

struct Turn {
  Region region;
  std::size_t number = 0;   // Counts the TCs of the half, from 0.
  std::size_t overall = 0;  // Counts all of them.
};

// `count` TCs for each half, named upper-01 and so on. `build` runs on several threads at once.
std::vector<Test> for_both_halves(const Device& device, std::size_t count,
                                  const std::function<void(const Turn&, Test&)>& build);

}  // namespace fabfault
