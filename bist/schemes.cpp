#include "bist/schemes.h"

#include <array>

#include "bist/global/scheme.h"
#include "bist/harness/extras.h"
#include "bist/interconnect/scheme.h"
#include "bist/iob/scheme.h"
#include "bist/logic/scheme.h"
#include "bist/published/scheme.h"
#include "fabric/xc4000e/parts.h"
#include "support/error.h"
#include "support/text.h"

namespace fabfault {
namespace {

struct Scheme {
  std::string_view name;
  std::string_view family;
  std::vector<Test> (*generate)(const Device& device, std::uint64_t seed);
  std::vector<std::string> (*repairs)() = nullptr;
};

template <auto Generate>
std::vector<Test> unseeded(const Device& device, std::uint64_t /*seed*/) {
  return Generate(device);
}

// A family's first scheme is its default, which never changes.
constexpr std::array kSchemes = {
    Scheme{"interconnect", xc4000e::kFamily, interconnect::generate},
    Scheme{"logic", xc4000e::kFamily, unseeded<logic::generate>, logic::printed_repairs},
    Scheme{"logic-printed", xc4000e::kFamily, unseeded<logic::generate_printed>,
           logic::printed_repairs},
    Scheme{"iob", xc4000e::kFamily, unseeded<iob_test::generate>},
    Scheme{"global", xc4000e::kFamily, unseeded<global::generate_with_parity>},
    Scheme{"merged", xc4000e::kFamily, logic::generate_merged, logic::merged_repairs},
    Scheme{"comparison", xc4000e::kFamily, unseeded<global::generate_with_comparison>},
    Scheme{"as-published", xc4000e::kFamily, unseeded<published::generate>, published::repairs},
};

const Scheme& find_scheme(const Device& device, std::string_view name) {
  for (const Scheme& known : kSchemes) {
    if (known.family == device.family() && equal_ignoring_case(known.name, name)) return known;
  }
  throw InputError(unknown_name("scheme", name, scheme_names(device)));
}

}  // namespace

std::vector<std::string> scheme_names(const Device& device) {
  std::vector<std::string> names;
  for (const Scheme& scheme : kSchemes) {
    if (scheme.family == device.family()) names.emplace_back(scheme.name);
  }
  return names;
}

std::vector<Test> generate_tests(const Device& device, std::string_view scheme,
                                 const SchemeOptions& options) {
  std::vector<Test> tests = find_scheme(device, scheme).generate(device, options.seed);
  for (Test& test : tests) {
    if (options.harness_tmr) triplicate_harness(test);
    if (options.harness_tap) add_test_access_port(test);
  }
  return tests;
}

std::vector<std::string> scheme_repairs(std::string_view scheme) {
  for (const Scheme& known : kSchemes) {
    if (known.name == scheme && known.repairs != nullptr) return known.repairs();
  }
  return {};
}

}  // namespace fabfault
