// Finds how a site kind passes a signal between the tester and the fabric, from its netlist.
#pragma once

#include <optional>

#include "fabric/self_test_hints.h"

namespace fabfault::complete {

struct PadRole {
  const SiteKind* kind = nullptr;

  // With `as_input`, the site leaves pin `from_tester` undriven, and all of `received` equal it.
  Settings as_input;
  std::uint32_t from_tester = 0;
  self_test::Pins received;
  self_test::PinLevels held_as_input;

  // With `as_output`, pin `to_tester` always drives the value of `sent`. It may be on the same wire
  // as `from_tester`, or on another.
  Settings as_output;
  std::uint32_t to_tester = 0;
  std::uint32_t sent = 0;
  self_test::PinLevels held_as_output;
};

// Is empty unless the site's kind has a PadOutput, and can pass a signal each way without a clock.
std::optional<PadRole> derive_pad_role(const Device& device, SiteId sample);

}  // namespace fabfault::complete
