#include "bist/complete/scheme.h"

#include <fmt/format.h>

#include <algorithm>

#include "bist/complete/search/compaction.h"
#include "bist/complete/search/stopping_rule.h"
#include "bist/complete/tester/scheme.h"
#include "fabric/embedded_fabric.h"
#include "support/error.h"

namespace fabfault::complete {
namespace {

class Search {
 public:
  Search(const Device& device, const Pinout& pinout, const SchemeOptions& options,
         const SchemeListener& listener)
      : graph_(device, pinout),
        // If an undriven pin reads X, no open is ever detected, and the search would be blind.
        grader_(device, options.undriven == Logic::One ? Logic::One : Logic::Zero),
        generator_(graph_, grader_, options.undriven, options.seed),
        rule_(device, grader_.universe(), options, listener) {}

  std::vector<GradedTc> run() && {
    add_tests();
    merge_last_tcs(tests_, generator_);
    remove_redundant_tcs(tests_, grader_);
    sort_by_gain(tests_, grader_);
    while (tests_.size() > 1 && rule_.drop_surplus(tests_.back().found.size())) tests_.pop_back();
    rule_.warn_if_short();
    return std::move(tests_);
  }

 private:
  void add_tests() {
    const FaultList& universe = grader_.universe();
    FaultPositions left;
    for (std::uint32_t position = 0; position < universe.size(); ++position) {
      if (graph_.is_within_reach(universe[position].front())) left.push_back(position);
    }
    do {
      const std::size_t last_gain = tests_.empty() ? SIZE_MAX : tests_.back().found.size();
      const FaultPositions& found =
          tests_.emplace_back(generator_.generate(left, tests_.size(), last_gain)).found;
      left = without(left, found);
      rule_.add(found.size());
    } while (!rule_.is_finished());
    tests_.resize(rule_.drop_futile());
  }

  RoutingGraph graph_;
  Grader grader_;
  TcGenerator generator_;
  StoppingRule rule_;
  std::vector<GradedTc> tests_;
};

}  // namespace

std::vector<Test> generate(const Device& device, const Pinout& pinout, const SchemeOptions& options,
                           const SchemeListener& listener) {
  if (options.harness_tmr || options.harness_tap || options.recorder != Recorder::None) {
    throw InputError(
        "the scheme complete has no harness, so it takes no --harness-tmr, --harness-tap or "
        "--record");
  }
  if (embedded_fabric_of(device) != nullptr) return tester::generate(device, options, listener);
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
  if (embedded_fabric_of(device) != nullptr) return tester::lower_bound(device);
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
