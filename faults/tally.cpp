#include "faults/tally.h"

#include <algorithm>

#include "support/error.h"

namespace fabfault {
namespace {

std::optional<double> percentage(std::uint64_t part, std::uint64_t whole) {
  if (whole == 0) return std::nullopt;
  return 100 * static_cast<double>(part) / static_cast<double>(whole);
}

template <typename Names>
std::vector<Group> make_groups(const Names& names, std::string_view last) {
  std::vector<Group> groups;
  groups.reserve(names.size() + 1);
  for (const auto& name : names) groups.push_back({std::string(name), {}});
  groups.push_back({std::string(last), {}});
  return groups;
}

// The index of the group that all parts share, or else `mixed`.
template <typename GroupOf>
std::size_t shared_group(FaultSet parts, GroupOf&& group_of, std::size_t mixed) {
  const std::size_t first = group_of(parts.front());
  const auto differs = [&](const Fault& part) { return group_of(part) != first; };
  return std::any_of(parts.begin() + 1, parts.end(), differs) ? mixed : first;
}

}  // namespace

std::optional<double> Counts::fault_coverage() const {
  return percentage(detected(), total);
}

std::optional<double> Counts::test_coverage() const {
  return percentage(detected(), testable());
}

std::optional<double> Tally::diagnostic_coverage() const {
  return percentage(alarmed.detected(), dangerous());
}

Tally tally_verdicts(const FaultSpace& space, const FaultList& faults,
                     std::span<const Verdict> verdicts, std::size_t test_count) {
  if (verdicts.size() != faults.size()) throw InternalError("not every fault has one verdict");
  Tally tally;
  tally.by_kind = tally.interior_by_kind = make_groups(kFaultKindNames, kMultipleKind);
  tally.by_class = make_groups(space.classes(), kMixedClass);
  tally.newly_detected.resize(test_count);
  const auto class_of = [&](const Fault& part) { return space.class_of(part); };
  const auto is_interior = [&](const Fault& part) { return space.is_interior(part); };
  for (std::size_t i = 0; i < faults.size(); ++i) {
    const FaultSet parts = faults[i];
    const Verdict& verdict = verdicts[i];
    tally.all.add(verdict);
    const std::size_t kind =
        parts.size() == 1 ? static_cast<std::size_t>(parts.front().kind()) : kFaultKindNames.size();
    tally.by_kind[kind].counts.add(verdict);
    tally.by_class[shared_group(parts, class_of, tally.by_class.size() - 1)].counts.add(verdict);
    if (std::all_of(parts.begin(), parts.end(), is_interior)) {
      tally.interior.add(verdict);
      tally.interior_by_kind[kind].counts.add(verdict);
    }
    if (verdict.status == Status::Detected) ++tally.newly_detected.at(verdict.test);
    if (verdict.alarm_cycle == 0) continue;
    tally.alarmed.add(verdict);
    if (verdict.alarm_cycle <= verdict.cycle) ++tally.alarmed_in_time;
  }
  for (std::vector<Group>* groups : {&tally.by_kind, &tally.by_class, &tally.interior_by_kind}) {
    std::erase_if(*groups, [](const Group& group) { return group.counts.total == 0; });
  }
  return tally;
}

}  // namespace fabfault
