// The packed engine's shortcuts against its own general ways, on more cases than the reference has
// time for.
#include <gtest/gtest.h>

#include <map>

#include "faults/device_faults.h"
#include "faults/universe.h"
#include "sim/packed/packed_engine.h"
#include "sim/packed/patch_probe.h"
#include "sim/packed/synchronous_part.h"
#include "tests/property.h"
#include "tests/sim/engine_runs.h"
#include "tests/sim/random_case.h"
#include "tests/sim/random_faults.h"

namespace fabfault::packed {
namespace {

TEST(PackedPaths, NoPathAndNoWindowChangesAnOutcome) {
  int detected_in_a_later_window = 0;
  for (std::uint64_t seed = 1001; seed <= 1000 + property_cases(60); ++seed) {
    const RandomCase made = make_random_case(seed);
    Random random(seed);
    const FaultList faults = make_random_faults(*made.device, made.test, random, 200, 100);
    const auto outcomes_with = [&](Tuning tuning) {
      PackedEngine engine(*made.device, made.undriven, kernels_for(""), tuning);
      return run_all(engine, made.test, faults);
    };
    const std::vector<Outcome> exact = outcomes_with({.use_fast_path = false});
    for (const Tuning tuning :
         {Tuning{}, Tuning{.window_bytes = 1}, Tuning{.window_bytes = 1, .use_fast_path = false},
          Tuning{.window_bytes = 1, .use_crowds = true},
          Tuning{.use_fast_path = false, .use_crowds = true}}) {
      const std::vector<Outcome> outcomes = outcomes_with(tuning);
      for (std::size_t i = 0; i < faults.size(); ++i) {
        ASSERT_EQ(outcomes[i], exact[i])
            << "seed " << seed << ": " << fault_name(*made.device, faults[i]);
      }
    }
    for (const Outcome outcome : exact)
      detected_in_a_later_window += outcome.detected_in > kLanes ? 1 : 0;
  }
  EXPECT_GT(detected_in_a_later_window, 0);
}

TEST(PackedPaths, ACrowdInLockstepGivesWhatTheRoundsGive) {
  // Of the faults that run in lockstep.
  std::size_t closing_a_loop = 0;
  std::size_t with_set_reset = 0;
  for (std::uint64_t seed = 2001; seed <= 2000 + property_cases(60); ++seed) {
    const RandomCase made = make_random_case(seed);
    Random random(seed);
    const FaultList faults = make_random_faults(*made.device, made.test, random, 300, 150);
    PackedEngine engine(*made.device, made.undriven, kernels_for(""),
                        {.use_fast_path = false, .use_crowds = false});
    const std::vector<Outcome> exact = run_all(engine, made.test, faults);
    const std::vector<Outcome> crowded =
        run_all(*make_strict_engine(*made.device, {.engine = "crowds", .undriven = made.undriven}),
                made.test, faults);
    const PreparedTest prepared(*made.device, made.test, made.undriven, kernels_for(""));
    const SynchronousPart part(prepared.circuit, prepared.analysis);
    ProgramBuilder builder(prepared.circuit, prepared.analysis);
    netlist::Patch patch;
    for (std::size_t i = 0; i < faults.size(); ++i) {
      ASSERT_EQ(crowded[i], exact[i])
          << "seed " << seed << ": " << fault_name(*made.device, faults[i]);
      netlist::make_patch(*made.device, prepared.circuit, faults[i], patch);
      if (!part.admits(patch)) continue;
      closing_a_loop += builder.closes_loop(patch) ? 1 : 0;
      with_set_reset += made.traits.set_reset ? 1 : 0;
    }
  }
  EXPECT_GT(closing_a_loop, 100U);
  EXPECT_GT(with_set_reset, 100U);
}

// What each pin reads, where that is not its good value.
std::map<Signal, Word> changed_pins(const PreparedTest& prepared, const netlist::Patch& patch,
                                    const GoodWord& word) {
  PatchProbe probe(prepared);
  probe.apply(patch, word.trace, word.trace.last_plane(Phase::Apply));
  std::map<Signal, Word> pins;
  for (const netlist::Patch::Effect& effect : patch.effects) {
    if (probe.value(effect.faulty) == probe.value(effect.good)) continue;
    for (const Signal pin : prepared.circuit.routing.pins(effect.pins))
      pins[pin] = probe.value(effect.faulty);
  }
  return pins;
}

TEST(PackedPaths, LookingAFaultUpEqualsRebuildingItsNets) {
  for (std::uint64_t seed = 1; seed <= 6; ++seed) {
    const RandomCase made = make_random_case(seed);
    PreparedTest prepared(*made.device, made.test, made.undriven, kernels_for(""));
    const GoodWord& word = prepared.good.window(0).front();
    const FaultList faults = fault_universe(*made.device, kRoutingKinds);
    netlist::Patch looked_up;
    netlist::Patch rebuilt;
    for (std::size_t i = 0; i < faults.size(); ++i) {
      netlist::make_patch(*made.device, prepared.circuit, faults[i], looked_up);
      netlist::rebuild_nets(*made.device, prepared.circuit, faults[i], rebuilt);
      ASSERT_TRUE(changed_pins(prepared, looked_up, word) == changed_pins(prepared, rebuilt, word))
          << "seed " << seed << ": " << fault_name(*made.device, faults[i]);
    }
  }
}

}  // namespace
}  // namespace fabfault::packed
