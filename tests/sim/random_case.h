// Random, legal TCs on small XC4000E arrays. A seed always gives the same one.
#pragma once

#include <cstdint>
#include <vector>

#include "sim/test.h"

namespace fabfault {

// What a case may contain. With none of the first four it is a tidy synchronous design.
struct CaseTraits {
  bool loops = false;           // Combinational ones.
  bool derived_clocks = false;  // Gated, inverted, or taken from any signal.
  bool set_reset = false;
  bool unknowns = false;  // In vectors and start values.
  bool buses = false;
  bool self_driven = false;  // A counter and an LFSR in place of vectors.

  [[nodiscard]] bool tidy() const { return !loops && !derived_clocks && !set_reset && !unknowns; }
};

struct RandomCase {
  const Device* device = nullptr;
  CaseTraits traits;
  Logic undriven = Logic::Zero;
  Test test;
  std::vector<WireId> clock_wires;  // Those that carry the TC's own clock.
};

RandomCase make_random_case(std::uint64_t seed);

}  // namespace fabfault
