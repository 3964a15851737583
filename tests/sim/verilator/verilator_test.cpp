// The compiled engine against the reference, and exported Verilog in Icarus Verilog.
#include <gmock/gmock.h>

#include "faults/device_faults.h"
#include "netlist/traversal.h"
#include "sim/lower/lowered_design.h"
#include "sim/lower/lowered_fabric.h"
#include "sim/verilator/compiled_model.h"
#include "sim/verilator/export.h"
#include "support/files/temporary_folder.h"
#include "support/process/subprocess.h"
#include "tests/property.h"
#include "tests/sim/design/design_case.h"
#include "tests/sim/random_case.h"
#include "tests/sim/random_faults.h"

namespace fabfault {
namespace {

// Each takes seconds to compile.
std::uint64_t compiled_cases() {
  return property_cases(120) / 20;
}

TEST(Verilator, AgreesWithBothOtherEnginesOnRandomDesigns) {
  EngineCounts all;
  for (std::uint64_t seed = 1, tried = 0; tried < compiled_cases() && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    DesignCase made({.gates = 40,
                     .asynchronous = tried % 3 != 0,
                     .wild = tried % 3 == 2,
                     .alarms = tried % 2 == 1},
                    random, 60);
    if (made.test.design.registers.size() < 3 ||
        verilator::has_source_of_unknown(LoweredDesign(made.test))) {
      continue;
    }
    ++tried;
    const std::unique_ptr<Engine> engine = made.engine("verilator");
    EXPECT_EQ(engine->run_fault_free(), made.engine("systemc")->run_fault_free());
    const std::vector<Outcome> outcomes = engine->run_all(made.faults);
    made.expect_same(outcomes, made.engine("systemc")->run_all(made.faults));
    made.expect_same(outcomes, made.engine("packed")->run_all(made.faults));
    all.compiled.runs += made.counts.compiled.runs;
    all.compiled.referred += made.counts.compiled.referred;
  }
  EXPECT_GT(all.compiled.referred, 0);
  EXPECT_LT(all.compiled.referred, all.compiled.runs / 2);
}

TEST(Verilator, AgreesWithBothOtherEnginesOnRandomTcs) {
  EngineCounts all;
  for (std::uint64_t seed = 1, tried = 0; tried < compiled_cases() && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    const RandomCase made = make_random_case(seed);
    const bool is_wanted =
        made.traits.buses == (tried % 2 == 0) && made.traits.derived_clocks == (tried % 3 == 0);
    if (!is_wanted || made.test.cycles > 200 || made.undriven == Logic::X ||
        verilator::has_source_of_unknown(LoweredFabric(*made.device, made.test, made.undriven))) {
      continue;
    }
    ++tried;
    Random random(seed);
    const FaultList faults = make_random_faults(*made.device, made.test, random, 200, 200);
    const auto engine = [&](const std::string& name) {
      return make_strict_engine(*made.device,
                                {.engine = name, .undriven = made.undriven, .counts = &all});
    };
    EXPECT_EQ(engine("verilator")->run_fault_free(made.test),
              engine("systemc")->run_fault_free(made.test));
    const std::vector<Outcome> outcomes = run_all(*engine("verilator"), made.test, faults);
    for (const char* other : {"systemc", "packed"}) {
      const std::vector<Outcome> expected = run_all(*engine(other), made.test, faults);
      for (std::size_t n = 0; n < faults.size(); ++n) {
        ASSERT_EQ(outcomes[n], expected[n]) << other << ' ' << fault_name(*made.device, faults[n]);
      }
    }
  }
  EXPECT_GT(all.compiled.referred, 0);
  EXPECT_LT(all.compiled.referred, all.compiled.runs * 2 / 3);
}

TEST(Verilator, SendsEveryRunOfADesignWithUnknownsToTheReference) {
  Random random(1);
  DesignCase made({}, random);
  made.test.vectors.values[0] = Logic::X;
  made.expect_same(made.engine("verilator")->run_all(made.faults),
                   made.engine("packed")->run_all(made.faults));
  EXPECT_GT(made.counts.compiled.runs, 0);
  EXPECT_EQ(made.counts.compiled.referred, made.counts.compiled.runs);
  EXPECT_EQ(made.counts.compiled.compile_seconds, 0);
}

void expect_bench_verdict(const LoweredTest& test, const netlist::Patch& injection,
                          const LogicTable& good, std::uint32_t detected_in) {
  const TemporaryFolder folder;
  folder.write("dut.v", verilator::export_module(test, injection));
  folder.write("bench.v", verilator::export_bench(test, injection, good));
  const SubprocessResult compiled =
      run_subprocess({{"iverilog", "dut.v", "bench.v"}, "iverilog", folder.path()});
  ASSERT_EQ(compiled.errors, "");
  const SubprocessResult run = run_subprocess({{"vvp", "a.out"}, "iverilog", folder.path()});
  EXPECT_THAT(run.output,
              testing::StartsWith(detected_in == 0
                                      ? "PASS: " + std::to_string(test.stimulus.cycles) + " cycles"
                                      : "FAIL in cycle " + std::to_string(detected_in) + ':'));
  EXPECT_EQ(run.succeeded(), detected_in == 0);
}

TEST(Export, DesignsPassTheirBenchAndFailItWhereAFaultIsDetected) {
  for (std::uint64_t seed = 1; seed <= property_cases(40) && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    DesignRecipe recipe = seed % 3 == 0 ? random_clocking_recipe(random) : random_recipe(random);
    recipe.alarms = false;
    DesignCase made(recipe, random, 0);
    const auto lowered = std::make_unique<LoweredDesign>(made.test);
    if (netlist::has_loop(lowered->ops)) continue;
    const LogicTable good = made.prepared.responses();
    expect_bench_verdict(*lowered, {}, good, 0);
    if (recipe.unknowns || recipe.asynchronous || recipe.buses || recipe.latches) continue;
    const std::vector<Outcome> outcomes = made.engine("packed")->run_all(made.faults);
    for (int left = 4; left > 0; --left) {
      const std::size_t n = random.below(outcomes.size());
      expect_bench_verdict(*lowered, lowered->patch_of(made.faults[n]), good,
                           outcomes[n].detected_in);
    }
  }
}

TEST(Export, TcsPassTheirBench) {
  for (std::uint64_t seed = 1; seed <= property_cases(40) && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    const RandomCase made = make_random_case(seed);
    const auto lowered = std::make_unique<LoweredFabric>(*made.device, made.test, made.undriven);
    if (netlist::has_loop(lowered->ops)) continue;
    const LogicTable waves =
        make_strict_engine(*made.device, {.undriven = made.undriven})->run_fault_free(made.test);
    expect_bench_verdict(*lowered, {}, waves, 0);
  }
}

}  // namespace
}  // namespace fabfault
