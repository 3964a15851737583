#include "bist/schemes.h"

#include <array>

#include "bist/interconnect/scheme.h"
#include "fabric/xc4000e/parts.h"
#include "support/error.h"
#include "support/text.h"

namespace fabfault {
namespace {

struct Scheme {
  std::string_view name;
  std::string_view family;
  std::vector<Test> (*generate)(const Device& device, std::uint64_t seed);
};

// A family's first scheme is its default, which never changes.
constexpr std::array kSchemes = {
    Scheme{"interconnect", xc4000e::kFamily, interconnect::generate},
};

}  // namespace

std::vector<std::string> scheme_names(const Device& device) {
  std::vector<std::string> names;
  for (const Scheme& scheme : kSchemes) {
    if (scheme.family == device.family()) names.emplace_back(scheme.name);
  }
  return names;
}

std::vector<Test> generate_tests(const Device& device, std::string_view scheme,
                                 std::uint64_t seed) {
  for (const Scheme& known : kSchemes) {
    if (known.family == device.family() && equal_ignoring_case(known.name, scheme))
      return known.generate(device, seed);
  }
  throw InputError(unknown_name("scheme", scheme, scheme_names(device)));
}

}  // namespace fabfault
