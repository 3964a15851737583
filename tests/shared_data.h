// Reference data from outside the project. A test that needs it is skipped where it is absent,
// unless FABFAULT_DATA says where it should be: then the test fails.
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

#define SKIP_WITHOUT(path)                                                      \
  do {                                                                          \
    if (std::filesystem::exists(path)) break;                                   \
    ASSERT_EQ(std::getenv("FABFAULT_DATA"), nullptr) << (path) << " is absent"; \
    GTEST_SKIP() << (path) << " is absent; set FABFAULT_DATA";                  \
  } while (false)
