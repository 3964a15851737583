// The program's environment variables.
#pragma once

#include <cstdlib>
#include <optional>
#include <string>

namespace fabfault {

// A variable that is empty counts as one that is not set.
inline std::optional<std::string> environment_variable(const char* name) {
  const char* const value = std::getenv(name);
  if (value == nullptr || *value == '\0') return std::nullopt;
  return value;
}

}  // namespace fabfault
