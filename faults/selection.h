// From what the user asked for to the faults of a campaign.
#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "faults/fault_file.h"
#include "faults/interval.h"

namespace fabfault {

struct FaultRequest {
  // If empty: the default kinds of a universe, and every kind in a list.
  std::optional<KindSet> kinds;
  std::optional<std::string> file;
  std::optional<std::uint64_t> sample;    // At least 1.
  std::optional<std::uint64_t> multiple;  // At least 2, and only with a sample.
  std::uint64_t seed = 1;
  double confidence = 95;
  bool accumulates = false;  // The sets have up to `multiple` upsets, which come at any time.
};

struct FaultSelection {
  NamedFaults list;  // Never empty.
  InputHashes hashes;
  KindSet kinds;  // Those that were admitted.
  // The number of faults before a sample or sets were drawn from them.
  std::uint64_t candidates = 0;
  std::map<std::string, std::uint64_t> listed_by_class;  // The same, and only for a user's list.
  std::uint64_t excluded = 0;  // By the filter. They are not among the candidates.
};

NamedFaults keep_only(const NamedFaults& list, std::span<const std::uint32_t> positions);

// Names between commas. Throws an InputError for an unknown one.
KindSet parse_kinds(std::string_view names);

// Whether a fault is to be kept. An empty one keeps all.
using FaultFilter = std::function<bool(const Fault&)>;

// The universe or the user's list, less the faults with a part of another kind or one that `keeps`
// rejects, then sampled. Throws an InputError if that leaves too few.
FaultSelection select_faults(const FaultSpace& space, const FaultRequest& request,
                             const FaultFilter& keeps = {});

// What a sample says about the population that it was drawn from.
struct Estimate {
  std::string population;  // In decimal. For sets it includes those that are never drawn.
                           // Accumulations have none.
  Interval interval;
};

// Empty unless the request is for a sample.
std::optional<Estimate> estimate_coverage(const FaultRequest& request, std::uint64_t candidates,
                                          std::uint64_t detected);

}  // namespace fabfault
