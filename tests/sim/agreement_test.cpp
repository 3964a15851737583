// Every engine against the reference, on random TCs and faults.
#include <gtest/gtest.h>

#include <algorithm>
#include <map>

#include "faults/device_faults.h"
#include "tests/property.h"
#include "tests/sim/engine_runs.h"
#include "tests/sim/random_case.h"
#include "tests/sim/random_faults.h"
#include "tests/sim/test_bench.h"

namespace fabfault {
namespace {

constexpr std::uint64_t kUsualCases = 120;
constexpr int kMostReports = 3;  // Per case and engine.

struct Trial {
  RandomCase made;
  FaultList faults;
  Waves good;
  std::vector<Outcome> outcomes;
};

Trial run_reference(std::uint64_t seed) {
  Trial trial{make_random_case(seed)};
  const RandomCase& made = trial.made;
  Random random(~seed);
  const std::size_t count = made.test.cycles > 200 ? 30 : 100;
  trial.faults = make_random_faults(*made.device, made.test, random, count, count);
  const auto reference =
      make_strict_engine(*made.device, {.engine = "systemc", .undriven = made.undriven});
  trial.good = to_waves(reference->run_fault_free(made.test));
  trial.outcomes = run_all(*reference, made.test, trial.faults);
  return trial;
}

void expect_agreement(const Trial& trial, CampaignOptions options) {
  SCOPED_TRACE("engine " + options.engine + " " + options.simd);
  const RandomCase& made = trial.made;
  options.undriven = made.undriven;
  const auto engine = make_strict_engine(*made.device, options);
  ASSERT_EQ(to_waves(engine->run_fault_free(made.test)), trial.good);
  const std::vector<Outcome> outcomes = run_all(*engine, made.test, trial.faults);
  ASSERT_EQ(outcomes.size(), trial.outcomes.size());
  int reports = 0;
  for (std::size_t i = 0; i < outcomes.size() && reports < kMostReports; ++i) {
    if (outcomes[i] == trial.outcomes[i]) continue;
    ++reports;
    ADD_FAILURE() << fault_name(*made.device, trial.faults[i]) << " is " << outcomes[i]
                  << ", but the reference says " << trial.outcomes[i];
  }
}

// How often the cases reach each thing that they are meant to try.
class Census {
 public:
  void add(const Trial& trial) {
    for (std::size_t i = 0; i < trial.faults.size(); ++i) {
      add(trial.made, trial.faults[i], trial.outcomes[i]);
    }
  }

  void expect_variety() const {
    for (const auto& [what, count] : counts_) EXPECT_GE(count, 3) << what;
  }

 private:
  void count(const std::string& what, bool happened) { counts_[what] += happened ? 1 : 0; }

  void add(const RandomCase& made, FaultSet parts, Outcome outcome) {
    const bool detected = outcome.detected_in != 0;
    const CaseTraits& traits = made.traits;
    const std::vector<WireId> wires = touched_wires(*made.device, parts.front());
    const bool on_clock = !parts.front().is<SiteDefect>() &&
                          std::find_first_of(wires.begin(), wires.end(), made.clock_wires.begin(),
                                             made.clock_wires.end()) != wires.end();
    count("undetected", outcome == Outcome());
    count("unknown", outcome.unknown);
    // Random logic seldom reads back what it wrote to RAM. SiteAgreement covers that.
    for (const std::string_view kind :
         kind_names(kRoutingKinds | kinds_of({FaultKind::CellSa0, FaultKind::CellSa1}))) {
      count("detected " + std::string(kind), detected && kind_name(parts) == kind);
    }
    for (const Logic undriven : {Logic::Zero, Logic::One, Logic::X}) {
      count(std::string("detected with undriven ") + to_char(undriven),
            detected && made.undriven == undriven);
    }
    count("detected multiple", detected && parts.size() > 1);
    count("detected on the clock", detected && on_clock && parts.size() == 1);
    count("detected after cycle 512", outcome.detected_in > 512);
    count("detected in a run of over 1024 cycles", detected && made.test.cycles > 1024);
    count("detected in a tidy design with vectors",
          detected && traits.tidy() && !traits.self_driven);
    count("detected in a tidy self-test", detected && traits.tidy() && traits.self_driven);
    count("detected among loops", detected && traits.loops);
    count("detected among derived clocks", detected && traits.derived_clocks);
    // In such a case nothing else can make an X.
    count("closes a loop", outcome.unknown && parts.size() == 1 && !on_clock && traits.tidy() &&
                               !traits.buses && made.undriven != Logic::X);
  }

  std::map<std::string, int> counts_;
};

TEST(Agreement, RandomCasesAreLegal) {
  for (std::uint64_t seed = 1; seed <= property_cases(kUsualCases); ++seed) {
    const RandomCase made = make_random_case(seed);
    EXPECT_EQ(configuration_problem(*made.device, made.test), "") << "seed " << seed;
  }
}

TEST(Agreement, EnginesAgreeOnRandomCases) {
  const std::uint64_t cases = property_cases(kUsualCases);
  Census census;
  for (std::uint64_t seed = 1; seed <= cases; ++seed) {
    SCOPED_TRACE("seed " + std::to_string(seed));
    const Trial trial = run_reference(seed);
    census.add(trial);
    for (const std::string& name : engines_under_test()) {
      if (name != "systemc") expect_agreement(trial, {.engine = name});
    }
    const std::vector<std::string> targets = simd_targets();
    expect_agreement(trial, {.engine = "packed", .simd = targets[seed % targets.size()]});
  }
  if (cases >= kUsualCases) census.expect_variety();
}

}  // namespace
}  // namespace fabfault
