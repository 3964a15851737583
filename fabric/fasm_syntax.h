// The syntax of one line of FASM, apart from any device.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "fabric/settings.h"

namespace fabfault {

// FEATURE[high:low] = value. What is left out is bit 0, and the value 1.
struct FasmAssignment {
  std::string_view feature;
  std::uint32_t high = 0;
  std::uint32_t low = 0;
  // Up to its highest 1, and so empty for 0. It fits in the bits from `high` to `low`.
  Settings::Bits value = {true};
};

// Empty for a line of only blanks, annotations and a comment. Throws an InputError without a place.
std::optional<FasmAssignment> parse_fasm_line(std::string_view line);

}  // namespace fabfault
