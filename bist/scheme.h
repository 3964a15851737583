// One test scheme, as a family lists it.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "bist/scheme_options.h"
#include "sim/test.h"

namespace fabfault {

struct Scheme {
  std::string_view name;
  std::string_view family;  // Empty for all.
  std::vector<Test> (*generate)(const Device& device, const SchemeOptions& options);
  std::vector<std::string> (*repairs)() = nullptr;
  bool needs_own_ring = false;  // It relies on the I/O ring of the built-in parts.
  // This makes the TCs that an earlier release made for the scheme, if they were others.
  std::vector<Test> (*generate_superseded)(const Device& device) = nullptr;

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

}  // namespace fabfault
