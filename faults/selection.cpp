#include "faults/selection.h"

#include <fmt/format.h>

#include <algorithm>

#include "faults/sampling.h"
#include "support/text/text.h"

namespace fabfault {
namespace {

NamedFaults read_list(const FaultSpace& space, const FaultRequest& request, KindSet kinds,
                      InputHashes& hashes) {
  const TextFile file = read_text_file(*request.file);
  hashes[file.name] = file.sha256;
  NamedFaults list = read_fault_file(space, file);
  Positions wanted;
  for (std::uint32_t i = 0; i < list.faults.size(); ++i) {
    const FaultSet parts = list.faults[i];
    const auto of_wanted_kind = [&](const Fault& part) { return has_kind(kinds, part.kind()); };
    if (!std::all_of(parts.begin(), parts.end(), of_wanted_kind)) continue;
    if (request.multiple && parts.size() > 1) {
      throw InputError({file.name}, fmt::format("sets are drawn from single faults, but {} is a "
                                                "multiple fault already",
                                                quote(list.spellings[i])));
    }
    wanted.push_back(i);
  }
  if (wanted.empty()) throw InputError({file.name}, "lists no faults of the chosen kinds");
  if (wanted.size() == list.faults.size()) return list;
  return keep_only(list, wanted);
}

void apply_filter(const FaultFilter& keeps, FaultSelection& selection) {
  const FaultList& faults = selection.list.faults;
  Positions kept;
  for (std::uint32_t n = 0; n < faults.size(); ++n) {
    if (std::ranges::all_of(faults[n], std::cref(keeps))) kept.push_back(n);
  }
  if (kept.empty()) throw InputError("--only and --exclude leave no faults");
  selection.excluded = faults.size() - kept.size();
  selection.list = keep_only(selection.list, kept);
}

NamedFaults join_sets(const NamedFaults& singles, const std::vector<Positions>& sets) {
  NamedFaults joined;
  for (const Positions& set : sets) {
    std::vector<Fault> parts;
    std::vector<std::string_view> names;
    for (const std::uint32_t position : set) {
      parts.push_back(singles.faults[position].front());
      if (!singles.spellings.empty()) names.emplace_back(singles.spellings[position]);
    }
    joined.faults.add(parts);
    if (!names.empty()) joined.spellings.push_back(fmt::format("{}", fmt::join(names, "+")));
  }
  return joined;
}

}  // namespace

NamedFaults keep_only(const NamedFaults& list, std::span<const std::uint32_t> positions) {
  NamedFaults kept;
  for (const std::uint32_t position : positions) {
    kept.faults.add(list.faults[position]);
    if (!list.spellings.empty()) kept.spellings.push_back(list.spellings[position]);
  }
  return kept;
}

KindSet parse_kinds(std::string_view names) {
  KindSet kinds;
  for (const std::string_view name : split(names, ',')) {
    kinds.set(static_cast<std::size_t>(parse_kind(trim(name))));
  }
  return kinds;
}

FaultSelection select_faults(const FaultSpace& space, const FaultRequest& request,
                             const FaultFilter& keeps) {
  FaultSelection selection;
  NamedFaults& list = selection.list;
  selection.kinds = request.kinds.value_or(request.file ? space.kinds() : space.default_kinds());
  space.check_kinds(selection.kinds);
  if (request.file) {
    list = read_list(space, request, selection.kinds, selection.hashes);
  } else {
    list.faults = space.universe(selection.kinds);
  }
  if (list.faults.empty()) throw InputError(space.name() + " has no faults of the chosen kinds");
  if (keeps) apply_filter(keeps, selection);
  selection.candidates = list.faults.size();
  for (std::size_t n = 0; request.file && n < list.faults.size(); ++n)
    ++selection.listed_by_class[std::string(space.class_name(list.faults[n]))];
  if (!request.sample) return selection;

  Random random(request.seed);
  if (request.multiple && request.accumulates) {
    list = {space.draw_accumulations(*request.multiple, *request.sample, request.seed)};
  } else if (request.multiple) {
    list =
        join_sets(list, draw_sets(space, list.faults, *request.multiple, *request.sample, random));
  } else if (*request.sample <= selection.candidates) {
    list = keep_only(list, draw_positions(selection.candidates, *request.sample, random));
  } else {
    throw InputError(fmt::format("cannot draw a sample of {} from only {} faults", *request.sample,
                                 selection.candidates));
  }
  return selection;
}

std::optional<Estimate> estimate_coverage(const FaultRequest& request, std::uint64_t candidates,
                                          std::uint64_t detected) {
  if (!request.sample) return std::nullopt;
  if (request.multiple) {
    return {{request.accumulates ? "" : count_sets(candidates, *request.multiple),
             clopper_pearson_interval(*request.sample, detected, request.confidence)}};
  }
  return {{std::to_string(candidates),
           hypergeometric_interval(candidates, *request.sample, detected, request.confidence)}};
}

}  // namespace fabfault
