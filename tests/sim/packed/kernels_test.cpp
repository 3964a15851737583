// The packed engine's kernels against one another, on more cases than the reference has time for.
#include <gtest/gtest.h>

#include <map>
#include <set>

#include "faults/device_faults.h"
#include "faults/universe.h"
#include "sim/lower/patch.h"
#include "sim/packed/kernel_rules.h"
#include "sim/packed/ppsfp/patch_probe.h"
#include "sim/packed/scheduler.h"
#include "sim/packed/vector/targets.h"
#include "tests/property.h"
#include "tests/sim/design/design_case.h"
#include "tests/sim/engine_runs.h"
#include "tests/sim/random_case.h"
#include "tests/sim/random_faults.h"
#include "tests/sim/random_machine.h"

namespace fabfault::packed {
namespace {

using Lanes = Policy::Lanes;

// How many faults of each sort the parallel-fault kernel claimed, and each kernel finished. A
// property that random cases never reach would hold for nothing.
struct Census {
  KernelWork finished;
  std::uint32_t cases = 0;
  std::size_t feeding_back = 0;
  std::size_t closing_a_loop = 0;
  std::size_t blurring = 0;
  std::size_t flipping_a_cell = 0;
  std::size_t copying_a_memory = 0;
  std::size_t with_registers = 0;
  std::size_t with_onset = 0;
  std::size_t reading_cells = 0;
  std::size_t beside_a_memory = 0;
  std::size_t on_a_control = 0;
  std::size_t refused = 0;
  std::size_t detected_in_a_later_window = 0;

  void take(const PreparedTest& prepared, const FaultList& faults) {
    PatchSurvey fault(prepared);
    for (std::size_t n = 0; n < faults.size(); ++n) {
      if (!fault.take(faults[n])) continue;
      const std::vector<netlist::Memory>& copies = fault.patch().memories;
      copying_a_memory += !copies.empty() && !copies.front().readers.empty() ? 1 : 0;
      if (!is_exact(Method::ParallelFault, fault)) {
        ++refused;
        continue;
      }
      const netlist::Patch& patch = fault.patch();
      const bool reads =
          patch.reads_any([&](Signal signal) { return prepared.test.is_in_memory(signal); });
      feeding_back += fault.feeds_back() ? 1 : 0;
      closing_a_loop += fault.closes_loop() ? 1 : 0;
      blurring += fault.only_blurs() ? 1 : 0;
      flipping_a_cell += prepared.test.as_cell_flip(faults[n]) ? 1 : 0;
      with_registers += patch.has_registers ? 1 : 0;
      with_onset += patch.onset > 1 ? 1 : 0;
      reading_cells += reads ? 1 : 0;
      beside_a_memory += !reads && !prepared.test.memories.empty() ? 1 : 0;
      on_a_control +=
          patch.changes_any(prepared.test,
                            [&](Signal pin) { return prepared.clocks[pin].steers_control; })
              ? 1
              : 0;
    }
  }
};

// The event-driven kernel is exact for every fault. Each policy sends a fault to the most special
// kernel that it allows and that is_exact() accepts, so together they try every claim of that
// function.
void expect_kernels_to_agree(const std::shared_ptr<const LoweredTest>& test,
                             const FaultList& faults, const FaultSpace& space, Census& census) {
  PreparedTest prepared(test);
  PreparedTest cramped(test, {.window_bytes = 1, .cache_bytes = 0});
  // Machine code is made at once here, and never for the expected outcomes.
  const std::vector<std::string> targets = target_names();
  PreparedTest compiled(test,
                        {.simd = targets[census.cases++ % std::min<std::size_t>(2, targets.size())],
                         .patience = census.cases % 3,
                         .whole_circuit = census.cases % 4 < 2,
                         .eviction = {0, 0, 0, census.cases % 5 * 4}});
  PreparedTest interpreted(test, {.patience = UINT32_MAX});
  const std::vector<Outcome> expected =
      Scheduler(interpreted,
                {.lanes = Lanes::Faults, .use_parallel_fault = false, .use_blurring = false})
          .run_all(faults);
  ASSERT_EQ(Scheduler(compiled, {.lanes = Lanes::Faults}).run_all(faults), expected);
  ASSERT_EQ(
      Scheduler(compiled, {.lanes = Lanes::Faults, .use_parallel_fault = false}).run_all(faults),
      expected);
  ASSERT_EQ(compiled.responses(), interpreted.responses());
  const std::array<std::pair<const char*, Policy>, 5> policies = {{
      {"events in cycle lanes", {.lanes = Lanes::Cycles, .use_ppsfp = false}},
      {"PPSFP", {.lanes = Lanes::Cycles}},
      {"parallel fault", {.lanes = Lanes::Faults, .use_ppsfp = false}},
      {"parallel fault after PPSFP", {.lanes = Lanes::Faults}},
      {"cycle lanes first", {.lanes = Lanes::CyclesFirst}},
  }};
  for (const auto& [name, policy] : policies) {
    // Cycle lanes take seconds for a memory whose address a long run feeds back.
    if (policy.lanes == Lanes::Cycles && !test->memories.empty() && test->stimulus.cycles > 100)
      continue;
    PreparedTest& where = test->stimulus.cycles % 2 == 0 ? prepared : cramped;
    const std::vector<Outcome> outcomes =
        Scheduler(where, policy, Savepoints::none(), &census.finished).run_all(faults);
    for (std::size_t n = 0; n < faults.size(); ++n) {
      ASSERT_EQ(outcomes[n], expected[n])
          << name << ", fault " << n << ": " << space.name_of(without_onset(faults[n]));
    }
  }
  census.take(prepared, faults);
  for (const Outcome outcome : expected)
    census.detected_in_a_later_window += outcome.detected_in > kLanes ? 1 : 0;
}

// A switch that is stuck on both ways makes two drivers fight, as the flip of a mux's bit does.
FaultList with_fights(FaultList faults, const Device& device, std::uint64_t seed) {
  Random random(seed);
  for (int left = 40; left > 0; --left) {
    const SwitchId on(static_cast<std::uint32_t>(random.below(device.switches().size())));
    faults.add(std::vector<Fault>{StuckOnSwitch{on, true}, StuckOnSwitch{on, false}});
  }
  return faults;
}

// Beside another fault, a stuck part of a RAM may make a copy of all its columns, which is a
// memory. Such faults are slow, so only a few are taken.
FaultList with_copies_of_ram(const RandomMachine& made, const LoweredFabric& lowered,
                             std::uint64_t seed) {
  FaultList faults = made.faults;
  Random random(seed);
  for (int left = made.ram.valid() && made.test.cycles <= 100 ? 100 : 0;
       left > 0 && faults.size() < made.faults.size() + 3; --left) {
    const std::size_t parts = (*made.device)[made.ram].kind->parts.size();
    const SiteFault stuck{left % 2 == 0 ? FaultKind::CellSa0 : FaultKind::CellSa1,
                          static_cast<std::uint32_t>(random.below(parts))};
    const std::set<Fault> pair = {SiteDefect{made.ram, stuck}, StuckOffSwitch{SwitchId(0)}};
    const std::vector<Fault> set(pair.begin(), pair.end());
    if (!lowered.patch_of(set).memories.empty()) faults.add(set);
  }
  return faults;
}

void expect_every_kernel_used(const Census& census) {
  for (const KernelWork::Share& share : census.finished.shares) EXPECT_GT(share.faults, 200U);
  EXPECT_GT(census.feeding_back, 100U);
  EXPECT_GT(census.closing_a_loop, 20U);
  EXPECT_GT(census.refused, 100U);
}

TEST(Kernels, AMoreGeneralOneGivesTheSameOnRandomFabrics) {
  Census census;
  for (std::uint64_t seed = 1001; seed <= 1000 + property_cases(80) && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    const RandomCase made = make_random_case(seed);
    Random random(seed);
    const FaultList faults = make_random_faults(*made.device, made.test, random, 300, 150);
    expect_kernels_to_agree(std::make_shared<LoweredFabric>(*made.device, made.test, made.undriven),
                            with_fights(faults, *made.device, seed), DeviceFaults(*made.device),
                            census);
  }
  expect_every_kernel_used(census);
  EXPECT_GT(census.on_a_control, 10U);
  EXPECT_GT(census.blurring, 20U);
  EXPECT_GT(census.detected_in_a_later_window, 0U);
}

TEST(Kernels, AMoreGeneralOneGivesTheSameOnRandomMachines) {
  Census census;
  for (std::uint64_t seed = 1001; seed <= 1000 + property_cases(40) && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    const RandomMachine made = make_random_machine(seed);
    const auto lowered = std::make_shared<LoweredFabric>(*made.device, made.test, made.undriven);
    const FaultList faults = with_copies_of_ram(made, *lowered, seed);
    expect_kernels_to_agree(lowered, with_fights(faults, *made.device, seed),
                            DeviceFaults(*made.device), census);
  }
  expect_every_kernel_used(census);
  EXPECT_GT(census.with_registers, 50U);
  EXPECT_GT(census.with_onset, 50U);
  EXPECT_GT(census.blurring, 20U);
  EXPECT_GT(census.flipping_a_cell, 5U);
  EXPECT_GT(census.copying_a_memory, 5U);
  EXPECT_GT(census.reading_cells, 20U);
  EXPECT_GT(census.beside_a_memory, 100U);
}

TEST(Kernels, AMoreGeneralOneGivesTheSameOnRandomDesigns) {
  Census census;
  for (std::uint64_t seed = 1; seed <= property_cases(200) && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    DesignRecipe recipe = seed % 4 == 3 ? random_clocking_recipe(random) : random_recipe(random);
    if (seed % 10 == 0) recipe.cycles = static_cast<std::uint32_t>(1030 + random.below(600));
    const DesignCase made(recipe, random, 40);
    expect_kernels_to_agree(std::make_shared<LoweredDesign>(made.test), made.faults, made.space,
                            census);
  }
  expect_every_kernel_used(census);
  EXPECT_GT(census.on_a_control, 100U);
}

// What each pin reads, where that is not its good value.
std::map<Signal, Word> changed_pins(const PreparedTest& prepared, const netlist::Patch& patch,
                                    const GoodWord& word) {
  PatchProbe probe(prepared);
  probe.apply(patch, word.trace, word.trace.last_plane(Phase::Apply));
  std::map<Signal, Word> pins;
  for (const netlist::Patch::Effect& effect : patch.effects) {
    if (probe.value(effect.faulty) == probe.value(effect.good)) continue;
    for (const Signal pin : prepared.test.pins_in(effect.pins))
      pins[pin] = probe.value(effect.faulty);
  }
  return pins;
}

TEST(Patches, LookingAFaultUpEqualsRebuildingItsNets) {
  for (std::uint64_t seed = 1; seed <= 6; ++seed) {
    const RandomCase made = make_random_case(seed);
    const auto fabric = std::make_shared<LoweredFabric>(*made.device, made.test, made.undriven);
    const PreparedTest prepared(fabric);
    const GoodWord& word = prepared.good().window(0).front();
    FaultList faults = fault_universe(*made.device, kRoutingKinds);
    Random random(seed);
    for (std::size_t singles = faults.size(), n = 0; n < 3000; ++n) {
      const std::set<Fault> pair = {faults[random.below(singles)][0],
                                    faults[random.below(singles)][0]};
      if (pair.size() == 2) faults.add(std::vector(pair.begin(), pair.end()));
    }
    // These are what the flip of a mux's bit does.
    for (const SwitchId on : made.device->switches()) {
      const std::vector<Fault> fight = {StuckOnSwitch{on, true}, StuckOnSwitch{on, false}};
      faults.add(fight);
      for (const SwitchId off : made.test.configuration.switches) {
        if (off != on && (*made.device)[off].to == (*made.device)[on].to)
          faults.add(std::vector<Fault>{StuckOffSwitch{off}, fight[0], fight[1]});
      }
    }
    netlist::Patch looked_up;
    netlist::Patch rebuilt;
    for (std::size_t i = 0; i < faults.size(); ++i) {
      fabric->make_patch(faults[i], looked_up);
      netlist::rebuild_nets(*fabric, faults[i], rebuilt);
      ASSERT_TRUE(changed_pins(prepared, looked_up, word) == changed_pins(prepared, rebuilt, word))
          << "seed " << seed << ": " << fault_name(*made.device, faults[i]);
    }
  }
}

}  // namespace
}  // namespace fabfault::packed
