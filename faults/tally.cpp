#include "faults/tally.h"

#include <algorithm>
#include <map>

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

Tally empty_tally(std::span<const std::string> classes, std::size_t test_count) {
  Tally tally;
  tally.by_kind = tally.interior_by_kind = make_groups(kFaultKindNames, kMultipleKind);
  tally.by_class = make_groups(classes, kMixedClass);
  tally.newly_detected.resize(test_count);
  return tally;
}

constexpr std::array kGroupLists = {&Tally::by_kind, &Tally::by_class, &Tally::interior_by_kind};

Tally without_empty_groups(Tally tally) {
  for (const auto list : kGroupLists)
    std::erase_if(tally.*list, [](const Group& group) { return group.counts.total == 0; });
  return tally;
}

void add_groups(std::vector<Group>& sums, const std::vector<Group>& groups) {
  for (const Group& group : groups) {
    const auto sum = std::find_if(sums.begin(), sums.end(),
                                  [&](const Group& each) { return each.name == group.name; });
    (sum != sums.end() ? *sum : sums.emplace_back(Group{group.name})).counts += group.counts;
  }
}

using ModuleCounts = std::map<std::string_view, Counts>;

std::vector<Group> groups_of(const ModuleCounts& modules) {
  std::vector<Group> groups;
  groups.reserve(modules.size());
  for (const auto& [path, counts] : modules) groups.push_back({std::string(path), counts});
  return groups;
}

std::vector<Group> count_by_module(const FaultSpace& space, const FaultList& faults,
                                   std::span<const Verdict> verdicts) {
  ModuleCounts modules;
  for (std::size_t i = 0; i < faults.size(); ++i)
    modules[space.source_of(space.telling_part(faults[i])).module].add(verdicts[i]);
  return groups_of(modules);
}

}  // namespace

Counts& Counts::operator+=(const Counts& other) {
  total += other.total;
  for (std::size_t n = 0; n < by_status.size(); ++n) by_status[n] += other.by_status[n];
  for (std::size_t n = 0; n < by_reason.size(); ++n) by_reason[n] += other.by_reason[n];
  return *this;
}

std::optional<double> Counts::fault_coverage() const {
  return percentage(detected(), total);
}

std::optional<double> Counts::test_coverage() const {
  return percentage(detected(), testable());
}

std::optional<double> Tally::diagnostic_coverage() const {
  return percentage(diagnosed, dangerous());
}

bool is_diagnosed(const Verdict& verdict, AlarmWindow within) {
  return verdict.status == Status::Detected && verdict.alarm_cycle != 0 &&
         (!within || verdict.alarm_cycle <= std::uint64_t{verdict.cycle} + *within);
}

Tally tally_verdicts(const FaultSpace& space, const FaultList& faults,
                     std::span<const Verdict> verdicts, std::size_t test_count,
                     AlarmWindow within) {
  if (verdicts.size() != faults.size()) throw InternalError("not every fault has one verdict");
  Tally tally = empty_tally(space.classes(), test_count);
  const auto class_of = [&](const Fault& part) { return space.class_of(part); };
  const auto is_interior = [&](const Fault& part) { return space.is_interior(part); };
  for (std::size_t i = 0; i < faults.size(); ++i) {
    const FaultSet parts = faults[i];
    const Verdict& verdict = verdicts[i];
    tally.all.add(verdict);
    if (tally.by_size.size() < parts.size()) tally.by_size.resize(parts.size());
    tally.by_size[parts.size() - 1].add(verdict);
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
    if (is_diagnosed(verdict, within)) ++tally.diagnosed;
  }
  if (space.has_source()) tally.by_module = count_by_module(space, faults, verdicts);
  return without_empty_groups(std::move(tally));
}

Tally sum_tallies(std::span<const Tally> parts, std::span<const std::string> classes) {
  Tally sum = empty_tally(classes, parts.front().newly_detected.size());
  ModuleCounts modules;
  for (const Tally& part : parts) {
    for (const Group& group : part.by_module) modules[group.name] += group.counts;
    sum.all += part.all;
    sum.by_size.resize(std::max(sum.by_size.size(), part.by_size.size()));
    for (std::size_t n = 0; n < part.by_size.size(); ++n) sum.by_size[n] += part.by_size[n];
    sum.interior += part.interior;
    sum.alarmed += part.alarmed;
    sum.alarmed_in_time += part.alarmed_in_time;
    sum.diagnosed += part.diagnosed;
    sum.uncertain += part.uncertain;
    sum.persistent += part.persistent;
    sum.possibly_persistent += part.possibly_persistent;
    for (const auto list : kGroupLists) add_groups(sum.*list, part.*list);
    for (std::size_t n = 0; n < sum.newly_detected.size(); ++n)
      sum.newly_detected[n] += part.newly_detected.at(n);
  }
  sum.by_module = groups_of(modules);
  return without_empty_groups(std::move(sum));
}

}  // namespace fabfault
