#pragma once

#include <cstdint>
#include <cstdlib>

namespace fabfault {

// How many seeds a property test tries. FABFAULT_PROPERTY_CASES asks for another number.
inline std::uint64_t property_cases(std::uint64_t usual) {
  const char* const asked = std::getenv("FABFAULT_PROPERTY_CASES");
  return asked != nullptr ? std::strtoull(asked, nullptr, 10) : usual;
}

}  // namespace fabfault
