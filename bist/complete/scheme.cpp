#include "bist/complete/scheme.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "bist/complete/search/compaction.h"
#include "sim/proofs.h"
#include "support/error.h"

namespace fabfault::complete {
namespace {

// Unless a coverage is asked for, a TC must find this part of the universe to earn its place.
constexpr std::size_t kLeastGain = 20'000;
// The search ends after this many TCs in a row that do not.
constexpr std::size_t kMostFutileTcs = 4;

std::size_t count_testable(const Device& device, const FaultList& universe) {
  std::vector<Verdict> verdicts(universe.size());
  mark_untestable(device, universe, verdicts);
  return std::count_if(verdicts.begin(), verdicts.end(),
                       [](const Verdict& each) { return each.status != Status::Untestable; });
}

class Search {
 public:
  Search(const Device& device, const Pinout& pinout, const SchemeOptions& options,
         const SchemeListener& listener)
      : options_(options),
        listener_(listener),
        graph_(device, pinout),
        // If an undriven pin reads X, no open is ever detected, and the search would be blind.
        grader_(device, options.undriven == Logic::One ? Logic::One : Logic::Zero),
        generator_(graph_, grader_, options.undriven, options.seed),
        testable_(count_testable(device, grader_.universe())) {}

  std::vector<GradedTc> run() && {
    add_tests();
    merge_last_tcs(tests_, generator_);
    remove_redundant_tcs(tests_, grader_);
    sort_by_gain(tests_, grader_);
    while (tests_.size() > 1 && is_enough(detected_ - tests_.back().found.size())) drop_last();
    if (options_.target_coverage && !is_enough(detected_) && listener_.warn) {
      listener_.warn(
          fmt::format("the TCs fall short of --target-coverage {}: they are known to reach {:.2f}%",
                      *options_.target_coverage, std::floor(100 * percent(detected_)) / 100));
    }
    return std::move(tests_);
  }

 private:
  [[nodiscard]] double percent(std::size_t faults) const {
    return 100.0 * static_cast<double>(faults) / static_cast<double>(testable_);
  }
  [[nodiscard]] bool is_enough(std::size_t detected) const {
    return options_.target_coverage && percent(detected) >= *options_.target_coverage;
  }

  void drop_last() {
    detected_ -= tests_.back().found.size();
    tests_.pop_back();
  }

  void add_tests() {
    const FaultList& universe = grader_.universe();
    FaultPositions left;
    for (std::uint32_t position = 0; position < universe.size(); ++position) {
      if (graph_.is_within_reach(universe[position].front())) left.push_back(position);
    }
    const std::size_t least_gain = options_.target_coverage ? 1 : 1 + universe.size() / kLeastGain;
    std::size_t futile = 0;
    do {
      const std::size_t last_gain = tests_.empty() ? SIZE_MAX : tests_.back().found.size();
      const FaultPositions& found =
          tests_.emplace_back(generator_.generate(left, tests_.size(), last_gain)).found;
      left = without(left, found);
      detected_ += found.size();
      futile = found.size() < least_gain ? futile + 1 : 0;
      if (listener_.progress) listener_.progress(percent(detected_) / 100);
    } while (futile < kMostFutileTcs && tests_.size() < options_.max_tcs.value_or(SIZE_MAX) &&
             !is_enough(detected_));
    for (; futile > 0 && tests_.size() > 1; --futile) drop_last();
  }

  const SchemeOptions& options_;
  const SchemeListener& listener_;
  RoutingGraph graph_;
  Grader grader_;
  TcGenerator generator_;
  std::size_t testable_;
  std::vector<GradedTc> tests_;
  std::size_t detected_ = 0;
};

}  // namespace

std::vector<Test> generate(const Device& device, const Pinout& pinout, const SchemeOptions& options,
                           const SchemeListener& listener) {
  if (options.harness_tmr || options.harness_tap || options.recorder != Recorder::None) {
    throw InputError(
        "the scheme complete has no harness, so it takes no --harness-tmr, --harness-tap or "
        "--record");
  }
  std::vector<Test> tests;
  for (GradedTc& graded : Search(device, pinout, options, listener).run()) {
    graded.test.name =
        fmt::format("{}-{:02}", graded.scope == GradingScope::MemoryCells ? "memory" : "fabric",
                    tests.size() + 1);
    tests.push_back(std::move(graded.test));
  }
  return tests;
}

std::size_t lower_bound(const Device& device) {
  const RoutingGraph graph(device);
  std::size_t most = 0;
  for (const WireId wire : device.wires()) {
    const std::span<const Hop> hops = graph.into(wire);
    const auto count = std::count_if(hops.begin(), hops.end(), [&](const Hop& hop) {
      const SwitchId id(hop.edge);
      return hop.edge < device.switches().size() && !device[id].two_way() &&
             graph.is_within_reach(StuckOffSwitch{id});
    });
    most = std::max(most, static_cast<std::size_t>(count));
  }
  return most;
}

}  // namespace fabfault::complete
