#pragma once

#include <cstdint>

namespace fabfault {

// All that decides a scheme's TCs, besides the device.
struct SchemeOptions {
  std::uint64_t seed = 1;
  bool harness_tmr = false;  // Triplicate each harness.
  bool harness_tap = false;  // Start it, and read its result, through a test access port.
};

}  // namespace fabfault
