#include "bist/complete/search/compaction.h"

#include <algorithm>
#include <utility>

namespace fabfault::complete {
namespace {

// A TC that finds more than this part of the universe is never removed.
constexpr std::size_t kLargestRedundant = 1000;
constexpr std::size_t kMostMerged = 6;

bool merge(std::vector<GradedTc>& tests, std::size_t count, TcGenerator& generator) {
  const auto first = tests.end() - static_cast<std::ptrdiff_t>(count);
  FaultPositions left;
  for (auto test = first; test != tests.end(); ++test) left = together(left, test->found);
  std::vector<GradedTc> merged;
  for (; !left.empty(); left = without(left, merged.back().found)) {
    if (merged.size() + 1 == count) return false;
    merged.push_back(generator.generate(left, tests.size() - count + merged.size(), SIZE_MAX));
  }
  tests.erase(first, tests.end());
  std::move(merged.begin(), merged.end(), std::back_inserter(tests));
  return true;
}

}  // namespace

void remove_redundant_tcs(std::vector<GradedTc>& tests, const Grader& grader) {
  const auto is_small = [&](const GradedTc& graded) {
    return graded.found.size() <= grader.universe().size() / kLargestRedundant;
  };
  // Going backwards, `unshared` holds the faults of small TCs that no later TC detects, and
  // `shared`
  // those that each TC could take over from earlier ones.
  FaultPositions unshared;
  for (const GradedTc& graded : tests) {
    if (is_small(graded)) unshared = together(unshared, graded.found);
  }
  std::vector<FaultPositions> shared(tests.size());
  for (std::size_t n = tests.size(); n-- > 0;) {
    const FaultPositions own = tests[n].found;
    const std::size_t before = std::exchange(unshared, without(unshared, own)).size();
    if (!is_small(tests[n]) || unshared.size() < before) {
      if (!unshared.empty()) shared[n] = grader.detect(tests[n], unshared);
      unshared = without(unshared, shared[n]);
      continue;
    }
    for (std::size_t later = n + 1; later < tests.size(); ++later)
      tests[later].found = together(tests[later].found, without(own, without(own, shared[later])));
    tests[n].found.clear();
  }
  std::erase_if(tests, [](const GradedTc& graded) { return graded.found.empty(); });
}

void merge_last_tcs(std::vector<GradedTc>& tests, TcGenerator& generator) {
  // The first half of the TCs detect too much for fewer to replace them.
  for (std::size_t count = 2; count <= kMostMerged && count <= tests.size() / 2;) {
    count = merge(tests, count, generator) ? 2 : count + 2;
  }
}

// This is an insertion sort in which a swap changes both gains. It ends because each swap makes an
// earlier gain larger.
void sort_by_gain(std::vector<GradedTc>& tests, const Grader& grader) {
  for (std::size_t n = 1; n < tests.size();) {
    GradedTc& first = tests[n - 1];
    GradedTc& second = tests[n];
    if (second.found.size() <= first.found.size()) {
      ++n;
      continue;
    }
    const FaultPositions shared = grader.detect(second, first.found);
    first.found = without(first.found, shared);
    second.found = together(second.found, shared);
    std::swap(first, second);
    n = std::max<std::size_t>(n - 1, 1);
  }
  std::erase_if(tests, [](const GradedTc& graded) { return graded.found.empty(); });
}

}  // namespace fabfault::complete
