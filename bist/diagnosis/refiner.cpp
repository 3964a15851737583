#include "bist/diagnosis/refiner.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <numeric>
#include <utility>

#include "sim/test_folder.h"

namespace fabfault::diagnosis {
namespace {

// After so many draws in a row that split nothing, the faults are taken to be alike.
constexpr int kMostIdleDraws = 40;
constexpr std::size_t kMostAdaptiveTests = 48;

using Group = std::vector<Fault>;

// By the responses that are wrong for certain. An X fits any result, and so splits nothing.
std::vector<Group> split_by(Replay& replay, const Group& group) {
  FaultList faults;
  for (const Fault& fault : group) faults.add(fault);
  std::vector<std::uint32_t> all(group.size());
  std::iota(all.begin(), all.end(), 0U);
  std::map<std::vector<std::uint64_t>, Group> parts;
  replay.run(faults, all, {}, [&](std::uint32_t n, const OutputDifferences& seen) {
    std::vector<std::uint64_t> key;
    for (const OutputDifference& each : seen) {
      if (!each.wrong.any()) continue;
      key.insert(key.end(), {each.word, each.output});
      key.insert(key.end(), each.wrong.limbs.begin(), each.wrong.limbs.end());
    }
    parts[key].push_back(group[n]);
  });
  std::vector<Group> made;
  made.reserve(parts.size());
  for (auto& [key, part] : parts) made.push_back(std::move(part));
  return made;
}

// A large group needs many at once. They may get in each other's way, so each idle draw takes
// fewer.
Group draw_targets(Group group, int idle, Random& random) {
  constexpr std::size_t kMostTargets = 256;
  random.shuffle(group);
  group.resize(
      std::max<std::size_t>(1, std::min(group.size() / 4, kMostTargets) >> std::min(idle, 8)));
  return group;
}

// The digest keeps a result from being taken for that of another chip's follow-up.
std::string name_for(const Device& device, const Test& probe, const WatchedTests& earlier) {
  constexpr std::size_t kDigits = 8;
  const auto is_follow_up = [](const auto& test) {
    return test->test().name.starts_with(kFollowUpPrefix);
  };
  return fmt::format("{}{:02}-{}", kFollowUpPrefix,
                     1 + std::count_if(earlier.begin(), earlier.end(), is_follow_up),
                     hash_tests(device, {&probe, 1}).substr(0, kDigits));
}

}  // namespace

void Refiner::add_follow_ups(const Diagnosis& diagnosis, std::size_t most, WatchedTests& tests,
                             Random& random) const {
  std::vector<Group> groups = {diagnosis.single_faults()};
  const auto is_settled = [&](const Group& group) {
    return group.empty() || common_resource(device_, group);
  };
  std::erase_if(groups, is_settled);
  for (int idle = 0; idle < kMostIdleDraws && most > 0 && !groups.empty(); ++idle) {
    std::optional<Test> probe =
        probes_.make(draw_targets(random.pick(groups), idle, random), random);
    if (!probe) continue;
    probe->name = kFollowUpPrefix;
    probe->name = name_for(device_, *probe, tests);
    const auto watched = std::make_shared<WatchedTest>(device_, std::move(*probe), undriven_, true);
    std::vector<Group> finer;
    for (const Group& group : groups) {
      for (Group& part : split_by(*watched->replay(), group)) finer.push_back(std::move(part));
    }
    if (finer.size() == groups.size()) continue;
    groups = std::move(finer);
    std::erase_if(groups, is_settled);
    tests.push_back(watched);
    --most;
    idle = -1;
  }
}

void Refiner::refine(const Diagnoser& diagnoser, const Tester& tester, Diagnosis& diagnosis,
                     WatchedTests& tests, Readback& readback, Random& random) const {
  for (std::size_t round = 0; round < kMostAdaptiveTests; ++round) {
    add_follow_ups(diagnosis, 1, tests, random);
    if (tests.size() == readback.size()) return;
    readback.emplace_back(tester(*tests.back()));
    const Diagnosis before = diagnosis;
    diagnoser.narrow(diagnosis, tests, readback, tests.size() - 1);
    if (diagnosis.finding != before.finding || diagnosis.suspects.size() != before.suspects.size())
      continue;
    // The chip or a suspect gave X where it mattered.
    diagnosis = before;
    tests.pop_back();
    readback.pop_back();
  }
}

}  // namespace fabfault::diagnosis
