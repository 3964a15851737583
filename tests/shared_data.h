// Reference data from outside the project. A test that needs it skips when it is absent.
#pragma once

#include <cstdlib>
#include <filesystem>
#include <string_view>

namespace fabfault {

inline std::filesystem::path shared_data(std::string_view file) {
  const char* const folder = std::getenv("FABFAULT_DATA");
  return std::filesystem::path(folder != nullptr ? folder : FABFAULT_SOURCE_DIR "/../shared/data") /
         file;
}

}  // namespace fabfault

#define SKIP_WITHOUT(path) \
  if (!std::filesystem::exists(path)) GTEST_SKIP() << (path) << " is absent; set FABFAULT_DATA"
