#include <fmt/format.h>

#include <algorithm>

#include "claims/claim.h"
#include "synthesis/segmentation/merging.h"

namespace fabfault {
namespace {

using segmentation::Instance;
using segmentation::Span;

constexpr int kSmallColumns = 4;
constexpr int kLongestTrack = 1000;

std::vector<Instance> small_instances(std::size_t most_nets) {
  std::vector<Instance> all = {{}};
  for (std::size_t n = 0; n < all.size(); ++n) {
    for (int first = 1; first <= kSmallColumns && all[n].size() < most_nets; ++first) {
      for (int last = first; last <= kSmallColumns; ++last) {
        Instance longer = all[n];
        longer.push_back({first, last});
        if (std::is_sorted(longer.begin(), longer.end())) all.push_back(longer);
      }
    }
  }
  all.erase(all.begin());
  return all;
}

std::string spelt(const std::vector<Instance>& instances) {
  std::string text;
  for (const Instance& instance : instances) {
    if (!text.empty()) text += " and";
    for (const Span net : instance) text += fmt::format(" {}-{}", net.first, net.last);
  }
  return text.substr(1);
}

// Tries every way to merge nets of `a` with intersecting ones of `b`.
int shortest_union(std::span<const Span> a, const Instance& b) {
  if (a.empty()) return segmentation::total_length(b);
  int best = a[0].length() + shortest_union(a.subspan(1), b);
  for (std::size_t n = 0; n < b.size(); ++n) {
    if (b[n].last < a[0].first || a[0].last < b[n].first) continue;
    Instance rest = b;
    rest.erase(rest.begin() + static_cast<std::ptrdiff_t>(n));
    const Span merged{std::min(a[0].first, b[n].first), std::max(a[0].last, b[n].last)};
    best = std::min(best, merged.length() + shortest_union(a.subspan(1), rest));
  }
  return best;
}

// Tries every way to give each net an interval of its own.
bool covers(Instance intervals, const Instance& nets) {
  const auto holds = [](Span net, Span interval) {
    return interval.first <= net.first && net.last <= interval.last;
  };
  do {
    if (intervals.size() >= nets.size() &&
        std::equal(nets.begin(), nets.end(), intervals.begin(), holds))
      return true;
  } while (std::next_permutation(intervals.begin(), intervals.end()));
  return false;
}

Finding for_all_small(std::size_t count, std::size_t most_nets,
                      const std::function<bool(const std::vector<Instance>&)>& holds) {
  const std::vector<Instance> all = small_instances(most_nets);
  std::size_t cases = 1;
  for (std::size_t n = 0; n < count; ++n) cases *= all.size();
  Finding finding{fmt::format("true in all {} cases", cases), "enumeration",
                  fmt::format("every {} instances of up to {} nets on {} columns", count, most_nets,
                              kSmallColumns),
                  ClaimVerdict::Holds};
  for (std::size_t number = 0; number < cases; ++number) {
    std::vector<Instance> chosen;
    for (std::size_t rest = number; chosen.size() < count; rest /= all.size())
      chosen.push_back(all[rest % all.size()]);
    if (holds(chosen)) continue;
    return {"false", finding.method, finding.scope, ClaimVerdict::Refuted, {}, spelt(chosen)};
  }
  return finding;
}

Finding check_union_length() {
  return for_all_small(2, 3, [](const std::vector<Instance>& two) {
    const segmentation::Merged merged = segmentation::merge_instances(two[0], two[1]);
    return total_length(merged.nets) ==
           total_length(two[0]) + total_length(two[1]) - merged.overlap;
  });
}

Finding check_optimal_matching() {
  return for_all_small(2, 3, [](const std::vector<Instance>& two) {
    return total_length(segmentation::merge_instances(two[0], two[1]).nets) ==
           shortest_union(two[0], two[1]);
  });
}

Finding check_final_cover() {
  return for_all_small(3, 2, [](const std::vector<Instance>& three) {
    const Instance merged = merge_all(three, kSmallColumns, segmentation::Pairing::InOrder);
    return std::all_of(three.begin(), three.end(),
                       [&](const Instance& each) { return covers(merged, each); });
  });
}

// The shortest track on which the middle is not the best place for the switch, or 0.
int first_track_with_better_switch(bool counts_pairs) {
  for (int length = 2; length <= kLongestTrack; ++length) {
    const auto patterns = [&](std::int64_t left) {
      const std::int64_t on_left = left * (left + 1) / 2;
      const std::int64_t on_right = (length - left) * (length - left + 1) / 2;
      return counts_pairs ? on_left * on_right : on_left + on_right;
    };
    for (int left = 1; left < length; ++left) {
      if (patterns(left) > patterns(length / 2)) return length;
    }
  }
  return 0;
}

Finding check_middle_switch() {
  const int for_pairs = first_track_with_better_switch(true);
  const int for_nets = first_track_with_better_switch(false);
  Finding finding{"the middle is best", "enumeration",
                  fmt::format("every switch on tracks of up to {} columns", kLongestTrack),
                  ClaimVerdict::Holds};
  if (for_pairs == 0 && for_nets == 0) return finding;
  finding.verdict = for_pairs == 0 ? ClaimVerdict::Conditional : ClaimVerdict::Refuted;
  finding.computed =
      for_pairs == 0 ? "the middle is best for pairs of nets" : "the middle is not best";
  if (for_pairs == 0) {
    finding.condition =
        "holds for pairs of nets, one on each segment, which the proof counts; fails for the "
        "number of single nets that the track covers, as the proof's last sentence has it";
  }
  finding.counterexample =
      fmt::format("a track of {} columns", for_pairs == 0 ? for_nets : for_pairs);
  return finding;
}

// With Theorem 1's cubic cost, when no nets ever match. The factor n^3 is common to all terms.
Finding check_running_time() {
  constexpr std::uint64_t kMostInstances = 100'000;
  double worst = 0;
  for (std::uint64_t instances = 2; instances <= kMostInstances; ++instances) {
    double cost = 0;
    for (std::uint64_t size = 1; size < instances; size *= 2) {
      const std::uint64_t merges = (instances + size - 1) / size / 2;
      cost += static_cast<double>(merges) * static_cast<double>(size * size * size);
    }
    worst = std::max(worst, cost / static_cast<double>(instances * instances * instances));
  }
  // A finite range cannot confirm a statement about growth.
  return {fmt::format("at most {:.2f} m^3 n^3", worst), "the worst-case sum over the levels",
          fmt::format("up to {} instances, which says nothing of the limit", kMostInstances),
          ClaimVerdict::Unknown};
}

}  // namespace

std::vector<Claim> segmentation_theorems() {
  return {
      {"C01", "Chang, Lemma 1", "a union is as long as both sets, less the matching's weight",
       false, check_union_length},
      {"C02", "Chang, Theorem 1", "a heaviest matching gives the shortest union", false,
       check_optimal_matching},
      {"C03", "Chang, Theorem 2", "the final set of intervals covers every instance", false,
       check_final_cover},
      {"C04", "Chang, Theorem 3", "a switch in the middle of a track covers the most", false,
       check_middle_switch},
      {"C05", "Chang, Theorem 4", "a design takes O(m^3 n^3) time", false, check_running_time},
  };
}

}  // namespace fabfault
