// The test schemes, by name.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "sim/test.h"

namespace fabfault {

// The schemes that can test this device. The first is its default.
std::vector<std::string> scheme_names(const Device& device);

// Legal TCs in running order, the same for the same seed. Throws an InputError for a scheme that
// is not one of scheme_names().
std::vector<Test> generate_tests(const Device& device, std::string_view scheme, std::uint64_t seed);

}  // namespace fabfault
