#include "bist/complete/tester/scheme.h"

#include <fmt/format.h>

#include <algorithm>

#include <numeric>
#include "bist/complete/search/stopping_rule.h"
#include "bist/complete/tester/finishing.h"
#include "faults/load_faults.h"
#include "faults/universe.h"
#include "netlist/traversal.h"
#include "sim/lower/lowered_fabric.h"
#include "sim/packed/scheduler.h"
#include "support/error.h"

namespace fabfault::complete::tester {
namespace {

// A fabric whose drafts observe nothing, or have a loop, this many times in a row cannot be tested.
constexpr int kMostBlindDrafts = 8;
// The last cycles of a TC are kept only if each finds this share of the TC's faults. They cost a
// tester little, but a Verilog simulator a great deal.
constexpr double kCostOfACycle = 1. / 3000;
constexpr std::uint32_t kFewestTcCycles = 32;

class TesterSearch {
 public:
  TesterSearch(const Device& device, const SchemeOptions& options, const SchemeListener& listener)
      : device_(device),
        // If an undriven pin reads X, no open is ever detected, and the search would be blind.
        undriven_(options.undriven == Logic::One ? Logic::One : Logic::Zero),
        universe_(fault_universe(device)),
        rule_(device, universe_, options, listener),
        graph_(device),
        library_(graph_, options.seed),
        needs_(graph_),
        random_(options.seed) {}

  std::vector<Test> run() && {
    FaultPositions left;
    for (const std::uint32_t position : rule_.testable()) {
      if (load_line_of(device_, universe_[position].front()) == nullptr) left.push_back(position);
    }
    std::vector<Test> tests;
    do {
      needs_.update(universe_, left);
      Test& test = tests.emplace_back(build(tests.size()));
      test.name = fmt::format("fabric-{:02}", tests.size());
      const FaultPositions found = grade(test, left);
      left = without(left, found);
      rule_.add(found.size());
    } while (!rule_.is_finished());
    tests.resize(rule_.drop_futile());
    rule_.warn_if_short();
    return tests;
  }

 private:
  Test build(std::size_t number) {
    for (int attempt = 0; attempt < kMostBlindDrafts; ++attempt) {
      Draft draft(graph_, library_, needs_, random_);
      assign_modes(draft);
      pulse_first_control(draft, number);
      grow_observation_trees(draft);
      feed_sites(draft);
      note_tries(draft);
      fill_free_muxes(draft);
      Test test = finish_test(draft, number);
      if (!test.observed.empty() && !netlist::has_loop(LoweredFabric(device_, test, undriven_).ops))
        return test;
    }
    throw InputError(
        fmt::format("no TC of {} was found that has no loop and brings a known value to the "
                    "tester; check 'reach', 'pads' and 'clocks' in its description",
                    device_.name()));
  }

  void note_tries(const Draft& draft) {
    for (Node node = 0; node < graph_.size(); ++node) {
      const std::uint32_t choice = draft.router.choice_at(node);
      if (choice != MuxRouter::kFree) needs_.note_tried(choice);
    }
    for (const SiteId site : graph_.logic_sites()) {
      const Draft::SiteUse& use = draft.sites[site.index()];
      if (use.is_fed) needs_.note_tried(site, *use.mode);
    }
  }

  // Cuts the TC short where its further cycles find too little, and returns what it then detects.
  FaultPositions grade(Test& test, const FaultPositions& candidates) const {
    packed::PreparedTest prepared(std::make_shared<LoweredFabric>(device_, test, undriven_));
    const std::vector<Outcome> outcomes =
        packed::Scheduler(prepared).run(universe_, candidates, {});
    std::vector<std::size_t> found_by(test.cycles + 1);
    for (const Outcome& outcome : outcomes)
      found_by[outcome.detected_in] += outcome.detected_in != 0 ? 1 : 0;
    std::partial_sum(found_by.begin(), found_by.end(), found_by.begin());
    const double cost = kCostOfACycle * static_cast<double>(found_by.back());
    const auto worth = [&](std::uint32_t cycles) {
      return static_cast<double>(found_by[cycles]) - cost * cycles;
    };
    std::uint32_t best = test.cycles;
    for (std::uint32_t cycles = test.cycles; cycles >= kFewestTcCycles; --cycles) {
      if (worth(cycles) >= worth(best)) best = cycles;
    }
    test.cycles = best;
    test.vectors.values.resize(test.cycles * test.vectors.inputs.size());
    FaultPositions found;
    for (std::size_t n = 0; n < candidates.size(); ++n) {
      if (outcomes[n].detected_in != 0 && outcomes[n].detected_in <= test.cycles)
        found.push_back(candidates[n]);
    }
    return found;
  }

  const Device& device_;
  Logic undriven_;
  FaultList universe_;
  StoppingRule rule_;
  MuxGraph graph_;
  ModeLibrary library_;
  Needs needs_;
  Random random_;
};

}  // namespace

std::vector<Test> generate(const Device& device, const SchemeOptions& options,
                           const SchemeListener& listener) {
  return TesterSearch(device, options, listener).run();
}

std::size_t lower_bound(const Device& device) {
  std::size_t most = 1;
  for (const auto& kind : device.site_kinds()) {
    if (!find_mux_codes(*kind).empty()) most = std::max(most, kind->pins.size() - 1);
  }
  return most;
}

}  // namespace fabfault::complete::tester
