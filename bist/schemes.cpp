#include "bist/schemes.h"

#include <fmt/format.h>
#include <tbb/parallel_for_each.h>

#include <utility>

#include "bist/board/pinout.h"
#include "bist/complete/scheme.h"
#include "bist/families/registry.h"
#include "bist/harness/extras.h"
#include "sim/test_check.h"
#include "support/error.h"
#include "support/text/text.h"

namespace fabfault {
namespace {

// `complete` comes last, and so is the default only of a family without schemes of its own.
const std::vector<Scheme>& all_schemes() {
  static const std::vector<Scheme> schemes = [] {
    std::vector<Scheme> all = family_schemes();
    all.push_back({complete::kName, {}, nullptr});  // generate_tests() calls it, with a listener.
    return all;
  }();
  return schemes;
}

const Scheme& find_scheme(const Device& device, std::string_view name) {
  for (const Scheme& known : all_schemes()) {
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
  for (const Scheme& scheme : all_schemes()) {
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
  const Scheme& found = find_scheme(device, scheme);
  if (found.generate_superseded == nullptr) return {};
  return with_harness_options(found.generate_superseded(device), options);
}

std::optional<std::size_t> scheme_lower_bound(const Device& device, std::string_view scheme) {
  if (scheme != complete::kName) return std::nullopt;
  return complete::lower_bound(device);
}

std::vector<std::string> scheme_repairs(std::string_view scheme) {
  for (const Scheme& known : all_schemes()) {
    if (known.name == scheme && known.repairs != nullptr) return known.repairs();
  }
  return {};
}

}  // namespace fabfault
