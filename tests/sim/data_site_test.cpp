// Kinds of site that are made from data, in every engine and in the proofs.
#include <gmock/gmock.h>

#include <set>

#include "faults/device_faults.h"
#include "faults/universe.h"
#include "sim/explain/story.h"
#include "sim/lower/lowered_fabric.h"
#include "sim/proofs.h"
#include "tests/fabric/one_site.h"
#include "tests/property.h"
#include "tests/sim/engine_runs.h"
#include "tests/sim/random_site_kind.h"
#include "tests/sim/test_bench.h"

namespace fabfault {
namespace {

// Gives the cycle in which each fault is first detected, or 0, after checking that the engines
// agree on it and on the good run.
std::vector<std::uint32_t> detections(const TestBench& bench, const Waves& good,
                                      const std::vector<std::string>& names) {
  FaultList faults;
  for (const std::string& name : names) faults.add(parse_fault(bench.device(), name));
  const Test test = bench.build();
  std::set<std::vector<std::uint32_t>> found;
  for (const std::string& name : engines_under_test()) {
    const auto engine = make_strict_engine(bench.device(), {.engine = name});
    EXPECT_EQ(to_waves(engine->run_fault_free(test)), good) << name;
    std::vector<std::uint32_t> cycles;
    for (const Outcome& outcome : run_all(*engine, test, faults))
      cycles.push_back(outcome.detected_in);
    found.insert(cycles);
  }
  EXPECT_EQ(found.size(), 1U);
  return *found.begin();
}

TEST(DataSites, ATableOfSixInputsUsesAllItsBits) {
  const Device device = one_site_device(logic_cell(6));
  TestBench bench(device);
  bench.set("T/S", "INIT=0x8000000100000000");
  // The addresses are 0, 32, 63, 31, and 32 or 33.
  bench.apply("T/I0", "0011x");
  for (const char* pin : {"T/I1", "T/I2", "T/I3", "T/I4"}) bench.apply(pin, "00110");
  bench.apply("T/I5", "01101");
  bench.watch("T/O");
  EXPECT_THAT(detections(bench, {"0110x"},
                         {"cell-sa0:T/S.INIT:32", "cell-sa0:T/S.INIT:63", "cell-sa1:T/S.INIT:31",
                          "cell-sa1:T/S.INIT:62"}),
              testing::ElementsAre(2, 3, 4, 0));
}

TEST(DataSites, AMemoryOf1024By9HasEachKindOfDefect) {
  const Device device = one_site_device(simple_memory(10, 9));
  TestBench bench(device);
  bench.set("T/S");
  bench.drive("T/CLK", "clock");
  // It writes 256 to word 1023, reads that, and then reads word 511. Cell 9215 is the 1.
  bench.apply("T/WE", "100");
  for (const std::string& pin : numbered("T/A", 9)) bench.apply(pin, "111");
  bench.apply("T/A9", "110");
  bench.apply("T/D8", "100");
  bench.watch("T/Q8 T/Q7");
  EXPECT_THAT(
      detections(bench, {"010", "000"},
                 {"ram-stuck:T/S.MEM:9215:at-1", "ram-transition:T/S.MEM:9215:rise",
                  "ram-transition:T/S.MEM:9215:fall", "ram-coupling:T/S.MEM:9215:rise~9214:to-1",
                  "ram-decoder:T/S.MEM:A9:at-0", "ram-decoder:T/S.MEM:A8:at-0"}),
      testing::ElementsAre(1, 2, 0, 2, 3, 0));
}

// The loop from Q0 to A0 is never open, but a kernel that runs memories by rows must still cut it.
TEST(DataSites, AMemoryOnACombinationalLoopIsStillRead) {
  const Device device = one_site_device(simple_memory(6, 5));
  TestBench bench(device);
  bench.set("T/S");
  bench.drive("T/CLK", "clock");
  // It writes word 32, reads that, and then reads word 0.
  for (const char* pin : {"T/WE", "T/D0", "T/D4"}) bench.apply(pin, "100");
  bench.apply("T/A5", "110");
  bench.read("T/Q0", "q");
  bench.input("link", "000");
  bench.gate("a", "q link", "11");
  bench.drive("T/A0", "a");
  bench.observe("q");
  EXPECT_THAT(detections(bench, {"010"}, {"sa0:T/D0", "sa1:T/A5", "sa0:T/WE", "sa0:T/D4"}),
              testing::ElementsAre(2, 3, 2, 0));
}

TEST(DataSites, TwoWritersThatDisagreeLeaveX) {
  site::Description kind = simple_memory(0, 1);
  add_pins(kind, {"CLK2", "WE2", "D2"}, PinRole::Input);
  kind.memories[0].writers.push_back({"CLK2", "WE2", {}, {"D2"}});
  const Device device = one_site_device(kind);
  TestBench bench(device);
  bench.set("T/S");
  for (const char* pin : {"T/CLK", "T/CLK2"}) bench.drive(pin, "clock");
  bench.apply("T/WE", "10110");
  bench.apply("T/D0", "11110");
  bench.apply("T/WE2", "01110");
  bench.apply("T/D2", "00100");
  bench.watch("T/Q0");
  EXPECT_THAT(detections(bench, {"0101x"}, {"cell-sa0:T/S.CLK2"}), testing::ElementsAre(3));
}

// Each output has a patch of its own in the class's cache, as has each kind of fault.
TEST(DataSites, ASiteMayHaveManyOutputs) {
  site::Description kind{"fan", "logic", {{"I"}}};
  add_pins(kind, numbered("O", 100), PinRole::Output);
  for (const std::string& pin : numbered("O", 100))
    kind.gates.push_back({.output = pin, .inputs = {"I"}});
  const Device device = one_site_device(kind);
  TestBench bench(device);
  bench.set("T/S");
  bench.apply("T/I", "01");
  bench.watch("T/O33 T/O99");
  EXPECT_THAT(detections(bench, {"01", "01"},
                         {"cell-sa1:T/S.O33", "cell-sa0:T/S.O99", "cell-sa1:T/S.O99",
                          "cell-sa1:T/S.O1", "cell-sa1:T/S.O35"}),
              testing::ElementsAre(1, 2, 1, 0, 0));
}

TEST(DataSites, ALoopThroughASiteRemembersNothing) {
  site::Description kind{.name = "or",
                         .resource_class = "logic",
                         .pins = {{"A"}, {"B"}, {"O", PinRole::Output}},
                         .gates = {{"O", site::Gate::Type::Or, {"A", "B"}}}};
  const Device device = one_site_device(kind);
  TestBench bench(device);
  bench.set("T/S");
  bench.apply("T/A", "10");
  bench.read("T/O", "fed_back");
  bench.drive("T/B", "fed_back");
  bench.observe("fed_back");
  EXPECT_THAT(detections(bench, {"1x"}, {"cell-sa0:T/S.O"}), testing::ElementsAre(1));
}

std::vector<std::string> proved_redundant(const site::Description& description) {
  const auto kind = site::make_kind(description);
  std::vector<SiteFault> all = site_faults(*kind);
  std::sort(all.begin(), all.end());
  std::vector<std::string> names;
  for (const SiteFault fault : redundant_faults(*kind, all))
    names.push_back(std::string(kind_name(fault.kind)) + ':' + part_name(*kind, fault));
  return names;
}

// AB + A'C + BC is the consensus theorem, by which the last term is redundant.
TEST(DataSites, TheProofsFindARedundantTerm) {
  using Type = site::Gate::Type;
  const site::Description kind{.name = "consensus",
                               .resource_class = "logic",
                               .pins = {{"A"}, {"B"}, {"C"}, {"O", PinRole::Output}},
                               .gates = {{"O", Type::Or, {"AB", "NAC", "BC"}},
                                         {"AB", Type::And, {"A", "B"}},
                                         {"NAC", Type::And, {"!A", "C"}},
                                         {"BC", Type::And, {"B", "C"}}}};
  EXPECT_THAT(proved_redundant(kind), testing::ElementsAre("cell-sa0:BC"));
}

TEST(DataSites, AFaultThatChangesOnlyAStartValueIsNotRedundant) {
  site::Description kind = logic_cell(1);
  kind.gates = {{.output = "HIGH", .inputs = {"1"}}};
  kind.flip_flops[0].start = "HIGH";
  EXPECT_THAT(proved_redundant(kind), testing::ElementsAre("cell-sa1:HIGH"));
}

TEST(DataSites, TheProofsTakeWritersThatOnlyAFaultTurnsOnOrClocksApart) {
  site::Description kind = simple_memory(1, 1);
  kind.gates = {{.output = "OFF", .inputs = {"0"}}, {.output = "BUFFERED", .inputs = {"CLK"}}};
  kind.memories[0].writers.push_back({"BUFFERED", "OFF", {"A0"}, {"D0"}});
  EXPECT_THAT(proved_redundant(kind),
              testing::AllOf(testing::Contains("cell-sa0:OFF"),
                             testing::Not(testing::Contains("cell-sa1:OFF"))));
}

struct DataTrial {
  DataTrial(std::uint64_t seed, bool is_plain, bool is_large)
      : random(seed), device(one_site_device(random_site_kind(is_plain, is_large, random))) {
    apply_inputs(is_plain);
    const SiteKind& kind = *device[kSite].kind;
    Settings& settings = test.configuration.use(device, kSite);
    for (std::size_t n = 0; n < settings.size(); ++n) {
      for (std::uint32_t bit = 0; bit < kind.settings[n].bits; ++bit)
        settings.set_bit(n, bit, random.one_in(2));
    }
    draw_faults(kind);
  }

  void apply_inputs(bool is_plain) {
    TestBench bench(device);
    for (const PinKind& pin : device[kSite].kind->pins) {
      std::string values;
      while (values.size() < 40)
        values += !is_plain && random.one_in(100) ? 'x' : "01"[random.below(2)];
      if (pin.role != PinRole::Input) {
        bench.watch("T/" + pin.name);
      } else if (pin.name == "CLK") {
        bench.drive("T/CLK", "clock");
      } else {
        bench.apply("T/" + pin.name, pin.name.starts_with("HIGH") ? std::string(40, '0') : values);
      }
    }
    test = bench.build();
  }

  void draw_faults(const SiteKind& kind) {
    constexpr std::uint32_t kBusyCells = 12;
    std::vector<SiteFault> all = site_faults(kind);
    for (std::uint32_t n = 0; n < kind.registers.size() && n < kBusyCells; ++n)
      all.push_back({FaultKind::StateFlip, n});
    std::erase_if(all, [&](SiteFault fault) {
      if (fault.is_in_ram() && kind.memory_defects[fault.index].position >= kBusyCells) return true;
      return fault.kind != FaultKind::StateFlip && !random.one_in(kind.has_contents() ? 6 : 3);
    });
    for (const SiteFault fault : all) faults.add(Fault(SiteDefect{kSite, fault}));
    for (std::size_t n = 0; n + 2 < all.size(); n += 5) {
      const std::array parts = {Fault(SiteDefect{kSite, all[n]}),
                                Fault(SiteDefect{kSite, all[n + 1 + random.below(2)]})};
      if (!find_contradiction(device, parts)) faults.add(parts);
    }
  }

  [[nodiscard]] std::vector<Outcome> outcomes(const CampaignOptions& options) const {
    return run_all(*make_strict_engine(device, options), test, faults);
  }
  void expect_same(const std::vector<Outcome>& found, const std::vector<Outcome>& expected) const {
    for (std::size_t n = 0; n < found.size(); ++n)
      ASSERT_EQ(found[n], expected[n]) << fault_name(device, faults[n]);
  }

  static constexpr SiteId kSite{0};
  Random random;
  Device device;
  fabfault::Test test;
  FaultList faults;
};

TEST(DataSites, TheEnginesAgreeOnRandomKinds) {
  std::set<std::string_view> detected;
  for (std::uint64_t seed = 0; seed < property_cases(24); ++seed) {
    SCOPED_TRACE(seed);
    const DataTrial trial(seed, seed % 2 == 0, seed % 3 == 0);
    const std::vector<Outcome> expected = trial.outcomes({.engine = "systemc"});
    for (const std::string& engine : engines_under_test()) {
      SCOPED_TRACE(engine);
      if (engine != "systemc" && engine != "verilator")
        trial.expect_same(trial.outcomes({.engine = engine}), expected);
    }
    const LoweredFabric lowered(trial.device, trial.test, Logic::Zero);
    for (std::size_t n = 0; n < expected.size(); ++n) {
      if (expected[n].detected_in != 0) detected.insert(kind_name(trial.faults[n]));
      if (n % 16 != seed % 16) continue;
      ASSERT_EQ(stepping::follow_fault(lowered, lowered.patch_of(trial.faults[n]), {}).outcome,
                expected[n])
          << fault_name(trial.device, trial.faults[n]);
    }
  }
  EXPECT_THAT(detected, testing::IsSupersetOf(kind_names(kSiteKinds)));
  EXPECT_THAT(detected, testing::Contains("flip"));
}

// A campaign stops with an internal error if a fault that it has detected is proved untestable.
TEST(DataSites, NoFaultOfARandomKindIsBothDetectedAndProvedUntestable) {
  std::set<Status> seen;
  for (std::uint64_t seed = 0; seed < property_cases(6); ++seed) {
    const DataTrial trial(seed, seed % 2 == 0, false);
    for (const Verdict& verdict :
         run_campaign(trial.device, {&trial.test, 1}, fault_universe(trial.device, kSiteKinds), {}))
      seen.insert(verdict.status);
  }
  EXPECT_THAT(seen, testing::IsSupersetOf({Status::Detected, Status::Untestable}));
}

TEST(DataSites, VerilatorRunsAKindFromDataItself) {
  site::Description kind = logic_cell(6);
  kind.memories = {
      {"M", 4, 2, {{"CLK", "I0", {"I1", "I2"}, {"I3", "O"}}}, {{{"I4", "I5"}, {"R0", "R1"}}}, "1"}};
  add_pins(kind, {"R0", "R1"}, PinRole::Output);
  const Device device = one_site_device(kind);
  TestBench bench(device);
  bench.set("T/S", "INIT=0x9E3779B97F4A7C15 OUT=FF");
  bench.drive("T/CLK", "clock");
  Random random(1);
  for (const std::string& pin : numbered("T/I", 6)) {
    std::string values;
    while (values.size() < 200) values += "01"[random.below(2)];
    bench.apply(pin, values);
  }
  bench.watch("T/O T/R0 T/R1");
  const FaultList faults = fault_universe(device, kSiteKinds);
  EngineCounts counts;
  EXPECT_EQ(run_all(*make_strict_engine(device, {.engine = "verilator", .counts = &counts}),
                    bench.build(), faults),
            run_all(*make_strict_engine(device, {.engine = "systemc"}), bench.build(), faults));
  EXPECT_EQ(counts.compiled.runs, faults.size());
  EXPECT_LT(counts.compiled.referred, counts.compiled.runs / 10);
}

}  // namespace
}  // namespace fabfault
