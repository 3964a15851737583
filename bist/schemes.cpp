#include "bist/schemes.h"

#include <fmt/format.h>
#include <tbb/parallel_for_each.h>

#include <array>
#include <utility>

#include "bist/block_ram/scheme.h"
#include "bist/board/pinout.h"
#include "bist/complete/scheme.h"
#include "bist/global/scheme.h"
#include "bist/harness/extras.h"
#include "bist/interconnect/scheme.h"
#include "bist/iob/scheme.h"
#include "bist/local/scheme.h"
#include "bist/logic/scheme.h"
#include "bist/published/scheme.h"
#include "fabric/families/virtex/parts.h"
#include "fabric/families/xc4000e/parts.h"
#include "sim/test_check.h"
#include "support/error.h"
#include "support/text.h"

namespace fabfault {
namespace {

struct Scheme {
  std::string_view name;
  std::string_view family;  // Empty for all.
  std::vector<Test> (*generate)(const Device& device, const SchemeOptions& options);
  std::vector<std::string> (*repairs)() = nullptr;
  bool needs_own_ring = false;  // It relies on the I/O ring of the built-in parts.

  [[nodiscard]] bool fits(const Device& device) const {
    return (family.empty() || family == device.family()) &&
           !(needs_own_ring && device.is_from_database());
  }
};

template <auto Generate>
std::vector<Test> unseeded(const Device& device, const SchemeOptions& /*options*/) {
  return Generate(device);
}

template <auto Generate>
std::vector<Test> seeded(const Device& device, const SchemeOptions& options) {
  return Generate(device, options.seed);
}

// A family's first scheme is its default, which never changes.
constexpr std::array kSchemes = {
    Scheme{"interconnect", xc4000e::kFamily, seeded<interconnect::generate>},
    Scheme{"logic", xc4000e::kFamily, unseeded<logic::generate>, logic::printed_repairs},
    Scheme{"logic-printed", xc4000e::kFamily, unseeded<logic::generate_printed>,
           logic::printed_repairs},
    Scheme{"iob", xc4000e::kFamily, unseeded<iob_test::generate>, nullptr, true},
    Scheme{"global", xc4000e::kFamily, unseeded<global::generate_with_parity>, nullptr, true},
    Scheme{"merged", xc4000e::kFamily, seeded<logic::generate_merged>, logic::merged_repairs},
    Scheme{"comparison", xc4000e::kFamily, unseeded<global::generate_with_comparison>, nullptr,
           true},
    Scheme{"as-published", xc4000e::kFamily, unseeded<published::generate>, published::repairs},
    Scheme{"local", virtex::kFamily, local::generate},
    Scheme{"ram", virtex::kFamily, unseeded<block_ram::generate>},
    Scheme{complete::kName, {}, nullptr},  // It also takes a listener.
};

const Scheme& find_scheme(const Device& device, std::string_view name) {
  for (const Scheme& known : kSchemes) {
    if (known.fits(device) && equal_ignoring_case(known.name, name)) return known;
  }
  throw InputError(unknown_name("scheme", name, scheme_names(device)));
}

// What would be a bug on a built-in part may be a database that differs from the real one.
std::vector<Test> generate_checked(const Device& device, const Scheme& scheme,
                                   const SchemeOptions& options) {
  try {
    std::vector<Test> tests = scheme.generate(device, options);
    tbb::parallel_for_each(tests, [&](const Test& test) {
      if (const auto problem = check_test(device, test)) throw InternalError(problem->cause);
    });
    return tests;
  } catch (const InternalError& error) {
    throw InputError(fmt::format("the scheme {} does not fit the fabric of this database: {}",
                                 scheme.name, error.what()));
  }
}

std::vector<Test> with_harness_options(std::vector<Test> tests, const SchemeOptions& options) {
  for (Test& test : tests) {
    if (options.harness_tmr) triplicate_harness(test);
    if (options.harness_tap) add_test_access_port(test);
  }
  return tests;
}

}  // namespace

std::vector<std::string> scheme_names(const Device& device) {
  std::vector<std::string> names;
  for (const Scheme& scheme : kSchemes) {
    if (scheme.fits(device)) names.emplace_back(scheme.name);
  }
  return names;
}

std::vector<Test> generate_tests(const Device& device, std::string_view scheme,
                                 const SchemeOptions& options, const SchemeListener& listener) {
  const Scheme& found = find_scheme(device, scheme);
  const Pinout pinout = read_pinout(device, options);
  if (found.name == complete::kName) return complete::generate(device, pinout, options, listener);
  if (options.max_tcs || options.target_coverage) {
    throw InputError(
        fmt::format("--max-tcs and --target-coverage need --scheme {}; the TCs of {} are fixed",
                    complete::kName, found.name));
  }
  std::vector<Test> tests = device.is_from_database() ? generate_checked(device, found, options)
                                                      : found.generate(device, options);
  return with_harness_options(std::move(tests), options);
}

std::vector<Test> superseded_tests(const Device& device, std::string_view scheme,
                                   const SchemeOptions& options) {
  if (find_scheme(device, scheme).name != "iob") return {};
  return with_harness_options(iob_test::generate_with_inner_taps(device), options);
}

std::optional<std::size_t> scheme_lower_bound(const Device& device, std::string_view scheme) {
  if (scheme != complete::kName) return std::nullopt;
  return complete::lower_bound(device);
}

std::vector<std::string> scheme_repairs(std::string_view scheme) {
  for (const Scheme& known : kSchemes) {
    if (known.name == scheme && known.repairs != nullptr) return known.repairs();
  }
  return {};
}

}  // namespace fabfault
