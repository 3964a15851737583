#include "faults/tally.h"

#include <algorithm>

#include "faults/fault_names.h"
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

Counts& counts_of(std::vector<Group>& groups, std::string_view name) {
  return std::find_if(groups.begin(), groups.end(),
                      [&](const Group& group) { return group.name == name; })
      ->counts;
}

bool is_interior(const Device& device, FaultSet parts) {
  return std::none_of(parts.begin(), parts.end(), [&](const Fault& part) {
    return device[fault_tile(device, {&part, 1})].periphery;
  });
}

}  // namespace

std::optional<double> Counts::fault_coverage() const {
  return percentage(detected(), total);
}

std::optional<double> Counts::test_coverage() const {
  return percentage(detected(), testable());
}

Tally tally_verdicts(const Device& device, const FaultList& faults,
                     std::span<const Verdict> verdicts, std::size_t test_count) {
  if (verdicts.size() != faults.size()) throw InternalError("not every fault has one verdict");
  Tally tally;
  tally.by_kind = tally.interior_by_kind = make_groups(kFaultKindNames, kMultipleKind);
  tally.by_class = make_groups(device.resource_classes(), kMixedClass);
  tally.newly_detected.resize(test_count);
  for (std::size_t i = 0; i < faults.size(); ++i) {
    const FaultSet parts = faults[i];
    const Verdict& verdict = verdicts[i];
    tally.all.add(verdict);
    counts_of(tally.by_kind, kind_name(parts)).add(verdict);
    counts_of(tally.by_class, class_name(device, parts)).add(verdict);
    if (is_interior(device, parts)) {
      tally.interior.add(verdict);
      counts_of(tally.interior_by_kind, kind_name(parts)).add(verdict);
    }
    if (verdict.status == Status::Detected) ++tally.newly_detected.at(verdict.test);
  }
  for (std::vector<Group>* groups : {&tally.by_kind, &tally.by_class, &tally.interior_by_kind}) {
    std::erase_if(*groups, [](const Group& group) { return group.counts.total == 0; });
  }
  return tally;
}

}  // namespace fabfault
