#include "bist/schemes.h"

#include <fmt/format.h>
#include <tbb/parallel_for_each.h>

#include <algorithm>
#include <set>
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
  const std::vector<std::string_view> names = split(scheme, ',');
  const auto is_complete = [&](std::string_view name) {
    return find_scheme(device, name).name == complete::kName;
  };
  const bool has_limit = options.max_tcs || options.target_coverage;
  if (std::ranges::count_if(names, is_complete) == 0 && has_limit) {
    throw InputError(
        fmt::format("--max-tcs and --target-coverage need --scheme {}; the TCs of {} are fixed",
                    complete::kName, scheme));
  }
  const Pinout pinout = read_pinout(device, options);
  std::vector<Test> tests;
  for (const std::string_view name : names) {
    const Scheme& found = find_scheme(device, name);
    append_tests(is_complete(name)
                     ? complete::generate(device, pinout, options, listener)
                     : with_harness_options(device.is_from_database()
                                                ? generate_checked(device, found, options)
                                                : found.generate(device, options),
                                            options),
                 found.name, tests);
  }
  return tests;
}

void append_tests(std::vector<Test> more, std::string_view source, std::vector<Test>& tests) {
  std::set<std::string> taken;
  for (const Test& test : tests) taken.insert(to_lower(test.name));
  for (Test& test : more) {
    while (!taken.insert(to_lower(test.name)).second)
      test.name = fmt::format("{}-{}", source, test.name);
    tests.push_back(std::move(test));
  }
}

std::vector<Test> superseded_tests(const Device& device, std::string_view scheme,
                                   const SchemeOptions& options) {
  if (scheme.find(',') != std::string_view::npos) return {};
  const Scheme& found = find_scheme(device, scheme);
  if (found.generate_superseded == nullptr) return {};
  return with_harness_options(found.generate_superseded(device), options);
}

std::optional<std::size_t> scheme_lower_bound(const Device& device, std::string_view scheme) {
  if (scheme != complete::kName) return std::nullopt;
  return complete::lower_bound(device);
}

std::vector<std::string> scheme_repairs(std::string_view scheme) {
  std::vector<std::string> lines;
  for (const std::string_view name : split(scheme, ',')) {
    const auto found = std::ranges::find_if(all_schemes(), [&](const Scheme& known) {
      return known.name == name && known.repairs != nullptr;
    });
    if (found == all_schemes().end()) continue;
    for (std::string& line : found->repairs()) lines.push_back(std::move(line));
  }
  return lines;
}

}  // namespace fabfault
