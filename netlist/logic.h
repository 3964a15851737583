#pragma once

#include <cstdint>

namespace fabfault {

// The value of a signal. Undriven wires exist only inside the engines.
enum class Logic : std::uint8_t { Zero, One, X };

constexpr char to_char(Logic value) {
  return "01x"[static_cast<int>(value)];
}

}  // namespace fabfault
