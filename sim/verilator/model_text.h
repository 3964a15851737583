// The Verilog that the engine compiles: a lowered test with a multiplexer at every pin.
//
// The model has no loop and no X. Each change of `step` ends a round, unless `hold` is high, and
// takes in the bits of `control`. No logic reads a port directly, so that is one pass over it.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "sim/lower/lowered.h"

namespace fabfault::verilator {

struct ModelText {
  // Bits of `control`. Its first word names a register to flip, as its signal.
  static constexpr std::uint32_t kProbing = 32;
  static constexpr std::uint32_t kClock = 33;  // The inputs follow.
  // Bits of `seen`.
  static constexpr std::uint32_t kBusy = 0;
  static constexpr std::uint32_t kUnknown = 1;  // Some pin would read X.
  static constexpr std::uint32_t kFirstOutput = 2;

  struct Probe {
    std::uint32_t bit = 0;       // Whether it can be 1; 0 for a signal that is not readable.
    bool has_two_rails = false;  // The next bit says whether it can be 0.
  };

  std::string verilog;
  // By signal. A pin's first bit of `control` makes it take the second.
  std::vector<std::uint32_t> pin_bits;
  std::vector<Probe> probes;  // They show only while kProbing is set.
};

ModelText write_model(const LoweredTest& test);

}  // namespace fabfault::verilator
