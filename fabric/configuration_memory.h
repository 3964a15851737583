// What it takes to load a device, and how much RAM a self-test can record its failures in.
#pragma once

#include <cstdint>
#include <vector>

namespace fabfault {

struct ConfigurationMemory {
  std::vector<std::uint64_t> bits_by_column;
  double bits_per_second = 0;  // Through the fastest port.
  bool loads_single_columns = false;
  std::uint64_t harness_ram_bits = 0;  // Of the frames that hold a harness's vectors.
  std::uint64_t record_bits = 0;       // For one recorder.
  bool fits_two_recorders = false;
  double test_clock_hertz = 10e6;  // An assumption.
};

}  // namespace fabfault
