// All three engines on every fault inside one site, with random settings and inputs.
#include <gmock/gmock.h>

#include <set>

#include "fabric/names.h"
#include "faults/device_faults.h"
#include "faults/universe.h"
#include "sim/explain/story.h"
#include "sim/lower/lowered_fabric.h"
#include "sim/proofs.h"
#include "support/error.h"
#include "support/random.h"
#include "tests/property.h"
#include "tests/sim/engine_runs.h"
#include "tests/sim/test_bench.h"

namespace fabfault {
namespace {

struct SiteTrial {
  const Device& device;
  fabfault::Test test;
  FaultList faults;
};

constexpr int kBusyAddressBits = 5;

// With `wild`, clocks are data like any other, and some values are X.
Test drive_site(const Device& device, SiteId site, std::string_view fixed, bool wild,
                Random& random) {
  const SiteKind& kind = *device[site].kind;
  TestBench bench(device);
  const std::size_t cycles = random.one_in(4) && !kind.has_contents() ? 530 : 150;
  for (std::size_t pin = 0; pin < kind.pins.size(); ++pin) {
    const std::string wire = segment_name(device, device.pins(site)[pin]);
    const std::string& name = kind.pins[pin].name;
    if (kind.pins[pin].role == PinRole::Output || kind.pins[pin].role == PinRole::BusOutput ||
        name == "PAD_IN") {
      bench.watch(wire);
    } else if (kind.pins[pin].is_clock && !wild) {
      bench.drive(wire, "clock");
    } else if (kind.pins[pin].role == PinRole::Input && name != "IBUF_IN") {
      // A block RAM stays in its first cells, so that what is written is soon read.
      const bool stays_low =
          (name.starts_with("ADDR") && std::stoi(name.substr(5)) >= kBusyAddressBits) ||
          (name.find("ADDR_") == 1 && name.size() == 7 && name[6] > '0' && name[6] < '8');
      // A low RE or WE of an iCE40 gives X, which would soon hide everything.
      const bool is_mostly_high = name == "RE" || name == "WE";
      std::string values;
      while (values.size() < cycles) {
        values += wild && random.one_in(200) ? 'x'
                  : is_mostly_high           ? "10"[random.one_in(30) ? 1 : 0]
                                             : "01"[stays_low ? 0 : random.below(2)];
      }
      bench.apply(wire, values);
    }
  }
  Test test = bench.build();
  Settings& settings = test.configuration.use(device, site);
  for (std::size_t n = 0; n < settings.size(); ++n) {
    const SettingKind& setting = kind.settings[n];
    settings[n] = static_cast<std::uint32_t>(random.below(
        setting.choices.empty() ? std::uint64_t{1} << setting.bits : setting.choices.size()));
  }
  change_settings(kind, fixed, settings);
  return test;
}

SiteTrial make_site_trial(std::string_view name, std::string_view fixed, bool wild,
                          Random& random) {
  const bool is_virtex =
      !name.ends_with("CLB") && !name.ends_with("CLM") && !name.starts_with("R0C1/");
  const Device& device = name.starts_with("X") ? hx1k()
                         : is_virtex           ? small_virtex()
                                               : small_array(2);
  const SiteId site = parse_site(device, name);
  const SiteKind& kind = *device[site].kind;
  SiteTrial trial{device, drive_site(device, site, fixed, wild, random)};
  std::vector<SiteFault> all = site_faults(kind);
  std::erase_if(all, [&](SiteFault fault) {
    if (!kind.has_contents()) return false;
    if (!fault.is_in_ram() || fault.kind == FaultKind::RamDecoder) return !random.one_in(20);
    return kind.memory_defects[fault.index].position >> kBusyAddressBits != 0 || random.one_in(2);
  });
  for (const SiteFault fault : all) trial.faults.add(SiteDefect{site, fault});
  // Neighbours in the list are the likeliest to interact.
  for (std::size_t n = 0; n < all.size() / 2; ++n) {
    const std::size_t first = random.below(all.size());
    const std::array<Fault, 2> parts = {
        SiteDefect{site, all[first]},
        SiteDefect{site, all[(first + 1 + random.below(20)) % all.size()]}};
    if (!find_contradiction(device, parts)) trial.faults.add(parts);
  }
  return trial;
}

struct SiteCase {
  std::string_view site;
  std::string_view fixed;
};

constexpr std::array<SiteCase, 8> kSiteCases = {{
    {"R1C1/CLB", "RAM_F RAM_G RAM_EDGE RAM_32X1=0 RAM_DUAL_PORT=0 H1=C1 DIN=C2 SR=C3 X=F Y=G"},
    {"R1C1/CLM", ""},
    {"R0C1/IOB1", "T=PIN PULL=UP"},
    {"R1C1/CLB", "RAM_F RAM_G RAM_EDGE=0 RAM_DUAL_PORT=0 DIN=C2 SR=C3"},
    {"R1C1/CLB", "RAM_F RAM_G RAM_EDGE RAM_DUAL_PORT RAM_32X1=0 DIN=C2 SR=C3"},
    {"R1C1/CLB", "RAM_F=0 RAM_G=0 RAM_DUAL_PORT=0"},
    {"R1C1/CLB", "RAM_EDGE RAM_32X1 RAM_DUAL_PORT=0"},
    {"R0C1/IOB1", ""},
}};

constexpr std::array<SiteCase, 12> kVirtexCases = {{
    {"R1C2/SLICE0", "RAM=SHIFT16X2 FXMUX=F GYMUX=G FF_LATCH=0 FF_SR_SYNC"},
    {"R0C2/IOB1", "T=T_FF PULL=UP"},
    {"R1C2/SLICE0", "RAM=ROM FF_LATCH"},
    {"R1C2/TBUF0", ""},
    {"R4C1/BRAM", "A_WE=PIN B_WE=OFF"},
    {"R4C1/BRAM", "A_WE=NOT_PIN B_WE=PIN"},
    {"R4C1/BRAM", "A_WE=OFF"},
    {"R1C2/SLICE0", "RAM=RAM32X1 FXMUX=F5"},
    {"R1C2/SLICE0", "RAM=DUAL_PORT FF_REV_ENABLE"},
    {"R1C2/SLICE0", "RAM=RAM16X2"},
    {"R1C2/SLICE0", ""},
    {"R0C2/IOB1", ""},
}};

constexpr std::array<SiteCase, 6> kIce40Cases = {{
    {"X2Y2/PLB", "LC0_CARRY_ENABLE LC1_CARRY_ENABLE LC2_CARRY_ENABLE"},
    {"X0Y4/IO1", "INPUT_ENABLE NEG_CLK=0 ENABLE=FF"},
    {"X3Y1/RAM", "POWER WRITE_MODE=X16 READ_MODE=X16"},
    {"X0Y4/IO1", "INPUT_ENABLE NEG_CLK=3 ENABLE=PIN"},
    {"X3Y1/RAM", "POWER"},
    {"X0Y4/IO1", ""},
}};

std::vector<Outcome> site_outcomes(const SiteTrial& trial, const CampaignOptions& options) {
  return run_all(*make_strict_engine(trial.device, options), trial.test, trial.faults);
}

void expect_site_outcomes(const SiteTrial& trial, const std::vector<Outcome>& found,
                          const std::vector<Outcome>& expected) {
  for (std::size_t n = 0; n < found.size(); ++n)
    ASSERT_EQ(found[n], expected[n]) << fault_name(trial.device, trial.faults[n]);
}

void expect_packed_equals_reference(std::span<const SiteCase> cases) {
  std::set<std::string_view> detected;
  for (std::uint64_t seed = 0; seed < property_cases(24); ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    const auto [site, fixed] = cases[seed % cases.size()];
    const SiteTrial trial = make_site_trial(site, fixed, seed / cases.size() % 2 == 1, random);
    const auto undriven = static_cast<Logic>(random.below(3));
    const std::vector<Outcome> expected =
        site_outcomes(trial, {.engine = "systemc", .undriven = undriven});
    expect_site_outcomes(trial, site_outcomes(trial, {.undriven = undriven}), expected);
    for (const char* engine : {"fault_lanes", "event_batches"})
      expect_site_outcomes(trial, site_outcomes(trial, {.engine = engine, .undriven = undriven}),
                           expected);
    for (std::size_t n = 0; n < expected.size(); ++n) {
      if (expected[n].detected_in != 0) detected.insert(kind_name(trial.faults[n]));
    }
  }
  EXPECT_THAT(detected, testing::IsSupersetOf(kind_names(kSiteKinds)));
}

TEST(SiteAgreement, PackedEqualsTheReference) {
  expect_packed_equals_reference(kSiteCases);
}

TEST(SiteAgreement, PackedEqualsTheReferenceInAVirtex) {
  expect_packed_equals_reference(kVirtexCases);
}

TEST(SiteAgreement, PackedEqualsTheReferenceInAnIce40) {
  expect_packed_equals_reference(kIce40Cases);
}

TEST(SiteAgreement, VerilatorRunsTheFaultySitesItself) {
  for (std::uint64_t seed = 0; seed < property_cases(6); ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    const auto [site, fixed] = seed % 6 < 4
                                   ? kSiteCases[(seed / 6 * 4 + seed % 6) % kSiteCases.size()]
                                   : kVirtexCases[(seed / 6 * 2 + seed % 2) % 4];
    const SiteTrial trial = make_site_trial(site, fixed, false, random);
    EngineCounts counts;
    expect_site_outcomes(trial, site_outcomes(trial, {.engine = "verilator", .counts = &counts}),
                         site_outcomes(trial, {.engine = "systemc"}));
    EXPECT_EQ(counts.compiled.runs, trial.faults.size());
    EXPECT_LT(counts.compiled.referred, counts.compiled.runs / 10);
  }
}

TEST(SiteAgreement, AFaultThatIsFollowedStepByStepEndsAsInTheEngines) {
  for (std::uint64_t seed = 0; seed < kSiteCases.size(); ++seed) {
    Random random(seed);
    const SiteTrial trial =
        make_site_trial(kSiteCases[seed].site, kSiteCases[seed].fixed, seed % 2 == 1, random);
    const std::vector<Outcome> expected = site_outcomes(trial, {});
    const auto lowered = std::make_unique<LoweredFabric>(small_array(2), trial.test, Logic::Zero);
    for (std::size_t n = seed; n < expected.size(); n += 7) {
      ASSERT_EQ(stepping::follow_fault(*lowered, lowered->patch_of(trial.faults[n]), {}).outcome,
                expected[n])
          << fault_name(small_array(2), trial.faults[n]);
    }
  }
}

std::vector<std::string> redundant_in(std::string_view site) {
  const SiteKind& kind = *small_array(2)[parse_site(small_array(2), site)].kind;
  std::vector<SiteFault> all = site_faults(kind);
  std::sort(all.begin(), all.end());
  std::vector<std::string> names;
  for (const SiteFault fault : redundant_faults(kind, all)) names.push_back(part_name(kind, fault));
  return names;
}

// The logic scheme detects every fault of the other two, so none of those can be redundant.
TEST(Proofs, OnlyTheBitsThatSetDelaysAreRedundant) {
  EXPECT_THAT(redundant_in("R0C1/IOB1"),
              testing::ElementsAre("IN_FF_DELAY:0", "FAST:0", "IN_FF_DELAY:0", "FAST:0"));
  EXPECT_THAT(redundant_in("R1C1/CLB"), testing::IsEmpty());
  EXPECT_THAT(redundant_in("R1C1/CLM"), testing::IsEmpty());
}

TEST(Proofs, DetectingARedundantFaultIsAnInternalError) {
  FaultList faults;
  faults.add(parse_fault(small_array(2), "cell-sa0:R0C1/IOB1.FAST:0"));
  std::vector<Verdict> verdicts = {{Status::Detected}};
  EXPECT_THROW(mark_untestable(small_array(2), faults, verdicts), InternalError);
}

TEST(Reasons, AFaultInASiteIsUnusedThenNotActivatedThenNotObserved) {
  TestBench bench;
  bench.set("R1C1/CLB", "F=0xAAAA");
  bench.apply("R1C1/F1", "01");
  bench.apply("R1C1/G1", "01");
  bench.watch("R1C1/X");
  const std::vector<std::pair<std::string, Reason>> cases = {
      {"cell-sa1:R2C2/CLB.F", Reason::Unused},
      {"cell-sa0:R1C1/CLB.G", Reason::NotActivated},
      {"cell-sa1:R1C1/CLB.F:1", Reason::NotActivated},
      {"ram-transition:R1C1/CLB.F:0:rise", Reason::NotActivated},
      {"cell-sa1:R1C1/CLB.G", Reason::NotObserved},
      {"cell-sa0:R1C1/CLB.G1", Reason::NotObserved},
      {"ram-stuck:R1C1/CLB.F:15:at-0", Reason::NotObserved},
      {"cell-sa0:R1C1/CLB.G+sa0:R1C1/G1", Reason::NotObserved},
      {"cell-sa1:R0C1/IOB2.FAST:0", Reason::Redundant}};
  FaultList faults;
  for (const auto& [name, reason] : cases) faults.add(parse_fault(bench.device(), name));
  const std::vector<Verdict> verdicts =
      run_campaign(bench.device(), std::array{bench.build()}, faults, {});
  for (std::size_t n = 0; n < cases.size(); ++n)
    EXPECT_EQ(verdicts[n].reason, cases[n].second) << cases[n].first;
}

}  // namespace
}  // namespace fabfault
