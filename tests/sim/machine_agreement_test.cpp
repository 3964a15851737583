// Every engine against the reference, on random state machines on an iCE40 and a Virtex.
#include <gtest/gtest.h>

#include <algorithm>
#include <map>
#include <set>

#include "faults/device_faults.h"
#include "tests/property.h"
#include "tests/sim/engine_runs.h"
#include "tests/sim/random_machine.h"
#include "tests/sim/test_bench.h"

namespace fabfault {
namespace {

constexpr std::uint64_t kUsualMachines = 32;  // Of each family.

std::string machine_fault_name(const Device& device, FaultSet parts) {
  std::string name;
  for (const Fault& part : without_onset(parts)) {
    name += fault_name(device, FaultSet(&part, 1));
    name += ' ';
  }
  return name + "from cycle " + std::to_string(onset_of(parts).cycle);
}

// The fault-free values on pins that the machine's own test does not observe.
Waves probe_pins(const RandomMachine& made, const std::vector<SegmentId>& pins) {
  Test test = made.test;
  test.observed.clear();
  for (const SegmentId pin : pins) {
    const NetId net = test.bench.add_input("probe" + std::to_string(test.observed.size()));
    test.reads.push_back({net, pin});
    test.observed.push_back({net});
  }
  return to_waves(
      make_strict_engine(*made.device, {.undriven = made.undriven})->run_fault_free(test));
}

// How often the machines reach each thing that they are meant to try.
class MachineCensus {
 public:
  void add(const RandomMachine& made, const Waves& good, const std::vector<Outcome>& outcomes) {
    const MachineTraits& traits = made.traits;
    if (!traits.asynchronous && !traits.unknowns) {
      for (const std::string& wave : good) EXPECT_EQ(wave.find('x', 1), std::string::npos) << wave;
    }
    if (traits.block_ram) add_ram(made);
    for (std::size_t n = 0; n < outcomes.size(); ++n) {
      add_fault(traits, made.faults[n], outcomes[n]);
      if (traits.is_ice40) add_flip(made, made.faults[n], outcomes[n]);
    }
  }

  void expect_variety() const {
    for (const auto& [what, count] : counts_) EXPECT_GT(count, 0) << what;
  }

 private:
  void count(const std::string& what, bool happened) { counts_[what] += happened ? 1 : 0; }

  void add_ram(const RandomMachine& made) {
    const Waves addresses = probe_pins(made, made.ram_addresses);
    std::set<std::string> different;
    for (std::uint32_t cycle = 0; cycle < made.test.cycles; ++cycle) {
      std::string address;
      for (const std::string& wave : addresses) address += wave[cycle];
      if (address.find('x') == std::string::npos) different.insert(address);
    }
    const auto recovers = [](const std::string& wave) {
      return wave.find_first_of("01", wave.find('x', 1)) != std::string::npos;
    };
    count("a RAM with 16 pairs of addresses", different.size() >= 16);
    count("a RAM whose address is X for a while", std::ranges::any_of(addresses, recovers));
    count("a RAM whose output is X for a while",
          std::ranges::any_of(probe_pins(made, made.ram_outputs), recovers));
  }

  void add_fault(const MachineTraits& traits, FaultSet parts, Outcome outcome) {
    const bool detected = outcome.detected_in != 0;
    const std::uint32_t onset = onset_of(parts).cycle;
    EXPECT_TRUE(!detected || outcome.detected_in >= onset);
    count("undetected", outcome == Outcome());
    count("unknown", outcome.unknown);
    // Random logic seldom reads the victim of a coupling in time. SiteAgreement covers that.
    for (const std::string_view kind :
         kind_names(kDeviceKinds & ~kinds_of({FaultKind::RamCoupling})))
      count("detected " + std::string(kind), detected && kind_name(parts) == kind);
    count("detected multiple", detected && without_onset(parts).size() > 1);
    count("detected after cycle 512", outcome.detected_in > 512);
    count("detected after cycle 512 with a RAM", outcome.detected_in > 512 && traits.block_ram);
    count("detected after a late onset", detected && onset > 1);
    count("detected after an onset beyond cycle 512", detected && onset > 512);
    count("detected in a synchronous machine", detected && !traits.asynchronous);
    count("detected in an asynchronous machine", detected && traits.asynchronous);
    count("detected among unknowns with a RAM", detected && traits.unknowns && traits.block_ram);
    count("detected with a harness", detected && traits.harness);
  }

  void add_flip(const RandomMachine& made, FaultSet parts, Outcome outcome) {
    const auto first = parts.front().get_if<SiteDefect>();
    const bool is_flip = parts.front().kind() == FaultKind::StateFlip;
    const bool in_cell =
        is_flip && (*made.device)[first->site].kind->registers[first->inside.index].is_memory_cell;
    const bool detected = outcome.detected_in != 0;
    count("detected flip of a RAM cell", in_cell && detected);
    count("flip of a RAM cell that is never seen", in_cell && outcome == Outcome());
    count("detected flip of a register", is_flip && !in_cell && detected);
    count("flip of a register that is never seen", is_flip && !in_cell && outcome == Outcome());
    // Only state that feeds back can keep a flip for so long.
    count("flip of a register that is seen 16 cycles later, without a RAM",
          is_flip && !made.traits.block_ram && outcome.detected_in >= onset_of(parts).cycle + 16);
    count("detected flip of a setting",
          detected && first && !is_flip && parts.size() > 1 && parts[1].is<Onset>());
    count("detected flip of a mux", detected && parts.size() == 4 && parts.back().is<Onset>() &&
                                        parts[1].is<StuckOnSwitch>());
  }

  std::map<std::string, int> counts_;
};

void expect_machine_outcomes(const RandomMachine& made, const std::string& engine_name,
                             const Waves& good, const std::vector<Outcome>& expected) {
  SCOPED_TRACE("engine " + engine_name);
  const auto engine =
      make_strict_engine(*made.device, {.engine = engine_name, .undriven = made.undriven});
  ASSERT_EQ(to_waves(engine->run_fault_free(made.test)), good);
  const std::vector<Outcome> outcomes = run_all(*engine, made.test, made.faults);
  for (std::size_t n = 0; n < expected.size(); ++n)
    EXPECT_EQ(outcomes.at(n), expected[n]) << machine_fault_name(*made.device, made.faults[n]);
}

void expect_machines_agree(std::uint64_t first_seed) {
  const std::uint64_t cases = property_cases(kUsualMachines);
  MachineCensus census;
  for (std::uint64_t seed = first_seed; seed < first_seed + 2 * cases; seed += 2) {
    SCOPED_TRACE("seed " + std::to_string(seed));
    const MachineTraits traits = random_traits(seed);
    const bool is_slow = traits.block_ram && !traits.is_ice40 && traits.cycles > 100;
    const RandomMachine made = make_random_machine(seed, traits, is_slow ? 1 : 10);
    ASSERT_EQ(configuration_problem(*made.device, made.test), "");
    const auto reference =
        make_strict_engine(*made.device, {.engine = "systemc", .undriven = made.undriven});
    const Waves good = to_waves(reference->run_fault_free(made.test));
    const std::vector<Outcome> expected = run_all(*reference, made.test, made.faults);
    census.add(made, good, expected);
    for (const std::string& name : engines_under_test()) {
      if (name != "systemc") expect_machine_outcomes(made, name, good, expected);
    }
  }
  if (cases >= kUsualMachines) census.expect_variety();
}

TEST(MachineAgreement, EnginesAgreeOnAnIce40) {
  expect_machines_agree(1);
}

TEST(MachineAgreement, EnginesAgreeOnAVirtex) {
  expect_machines_agree(2);
}

}  // namespace
}  // namespace fabfault
