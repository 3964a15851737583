// The test schemes, by name.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "bist/scheme_options.h"
#include "sim/test.h"

namespace fabfault {

// The schemes that can test this device. The first is its default.
std::vector<std::string> scheme_names(const Device& device);

// Below, `scheme` may be several names between commas. Their TCs then run in that order.

// Legal TCs in running order, the same for the same options. Throws an InputError for a scheme that
// is not one of scheme_names().
std::vector<Test> generate_tests(const Device& device, std::string_view scheme,
                                 const SchemeOptions& options = {},
                                 const SchemeListener& listener = {});

// A TC whose name is taken gets `source` and a hyphen in front of it.
void append_tests(std::vector<Test> more, std::string_view source, std::vector<Test>& tests);

// The TCs that an earlier release made for the scheme, to which a stored read-back may belong.
// Empty if they are today's.
std::vector<Test> superseded_tests(const Device& device, std::string_view scheme,
                                   const SchemeOptions& options);

// Where the scheme's TCs differ from those that were published, a line each.
std::vector<std::string> scheme_repairs(std::string_view scheme);

// For a scheme that aims at every fault: fewer TCs than this cannot turn on all the switches that a
// self-test can use.
std::optional<std::size_t> scheme_lower_bound(const Device& device, std::string_view scheme);

}  // namespace fabfault
