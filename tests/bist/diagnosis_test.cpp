#include <gmock/gmock.h>

#include "bist/diagnosis/resolution.h"
#include "bist/schemes.h"
#include "bist/test_time.h"
#include "fabric/families/virtex/parts.h"
#include "fabric/names.h"
#include "faults/device_faults.h"
#include "faults/universe.h"
#include "sim/explain/stepper.h"
#include "sim/lower/lowered_fabric.h"
#include "support/text/text.h"
#include "tests/files.h"
#include "tests/sim/test_bench.h"

namespace fabfault::diagnosis {
namespace {

WatchedTests watched(const Device& device, const char* scheme, std::size_t count = SIZE_MAX,
                     const SchemeOptions& options = {}) {
  std::vector<fabfault::Test> tests = generate_tests(device, scheme, options);
  tests.resize(std::min(count, tests.size()));
  return watch_tests(device, std::move(tests), Logic::Zero);
}

Record encode(std::string_view responses, std::size_t words) {
  RunLengthEncoder encoder(words);
  for (const char response : responses) encoder.take(response == '1' ? Logic::One : Logic::Zero, 1);
  return std::move(encoder).finish();
}

TEST(Recorder, EncodesTheExampleOfTable55AndStopsWhenItIsFull) {
  std::vector<StoredRun> runs = {
      {Logic::One, 9}, {Logic::Zero, 1}, {Logic::One, 4}, {Logic::Zero, 2}};
  EXPECT_EQ(encode("1111111110111100", 4), Record{runs});
  runs.pop_back();
  EXPECT_EQ(encode("1111111110111100", 3), (Record{.runs = runs, .overflowed = true}));
  runs = {{Logic::One, 32767}, {Logic::One, 1}};
  EXPECT_EQ(encode(std::string(32768, '1'), 2), Record{runs});
}

TEST(Recorder, HasTheRoomOfTheBlocksThatPlayNoVectors) {
  EXPECT_EQ(recorder_setup(make_device("xcv50"), Recorder::Tiles).words, 3 * 256);
}

// A buffer whose input is stuck fails whenever its slice holds the other value.
TEST(Recorder, StoresEachFailingTileOnce) {
  const Device& device = small_virtex();
  const WatchedTests tests = watched(device, "local", 1);
  const auto record = [&](const char* fault, std::size_t words) {
    return run_on_chip(*tests[0], {Recorder::Tiles, words}, parse_fault(device, fault));
  };
  const auto tile = [&](const char* name) { return StoredTile{parse_tile(device, name)}; };
  EXPECT_EQ(record("sa0:R3C2/IMUX_TBUF_I_0", 4),
            (TestReadback{Logic::One, Logic::One, {{.tiles = {{tile("R3C2")}}}}}));
  const char* const two = "sa1:R3C2/IMUX_TBUF_I_0+sa1:R1C3/IMUX_TBUF_I_1";
  EXPECT_EQ(record(two, 2).records[0], (Record{.tiles = {{tile("R1C3"), tile("R3C2")}}}));
  EXPECT_EQ(record(two, 1).records[0], (Record{.tiles = {{tile("R1C3")}}, .overflowed = true}));
  EXPECT_EQ(record("sa0:R3C5/IMUX_TBUF_I_0", 4).fail, Logic::Zero);
}

// The first vector stores 0, and is read in the third cycle. Row 1 has the first four of 16 lines.
TEST(Recorder, TakesTheResponsesCycleByCycleAndRowByRow) {
  const Device& device = small_virtex();
  const TestReadback read =
      run_on_chip(*watched(device, "local", 1)[0], {Recorder::AllResponses, 2},
                  parse_fault(device, "sa1:R2C3/IMUX_TBUF_I_0"));
  // Buffer 0 of the last column drives its line 0, which is line 1 where it is read.
  const std::vector<StoredRun> runs = {{Logic::One, 2 * 16 + 4 + 1}, {Logic::Zero, 1}};
  EXPECT_EQ(read.records.at(0), (Record{.runs = runs, .overflowed = true}));
}

TEST(Recorder, TwoBistsHaveARecordEach) {
  const Device device = virtex::make_array("array", 4, 36);
  const WatchedTests tests = watched(device, "local", 1, {.recorder = Recorder::AllResponses});
  const TestReadback read = run_on_chip(*tests[0], {Recorder::AllResponses, 1000},
                                        parse_fault(device, "sa1:R2C21/IMUX_TBUF_I_0"));
  ASSERT_EQ(read.records.size(), 2);
  EXPECT_EQ(read.records[0].runs.value_or(std::vector<StoredRun>()).size(), 1);
  EXPECT_GT(read.records[1].runs.value_or(std::vector<StoredRun>()).size(), 100);
  EXPECT_EQ(watched(device, "local", 1)[0]->lines().size(), 1);
}

std::vector<std::string> stepped_responses(const LoweredTest& test, FaultSet fault) {
  stepping::Stepper stepper(test, test.patch_of(fault));
  std::vector<std::string> waves(test.outputs.size());
  for (std::uint32_t cycle = 1; cycle <= test.stimulus.cycles; ++cycle) {
    for (const stepping::Moment moment : stepping::kMoments) {
      stepper.settle(cycle, moment);
      for (std::size_t n = 0; n < waves.size() && moment == stepping::Moment::Inputs; ++n)
        waves[n] += to_char(netlist::logic_of(stepper.value(test.outputs[n].signal)));
    }
  }
  return waves;
}

TEST(Replay, GivesEveryResponseAsAStepByStepRunDoes) {
  const Device device = virtex::make_array("array", 4, 8);
  const WatchedTests tests = watched(device, "local", 1);
  const auto lowered = std::make_unique<LoweredFabric>(device, tests[0]->test(), Logic::Zero);
  const std::vector<std::string> good = stepped_responses(*lowered, {});
  const FaultList faults = fault_universe(device);
  std::size_t deviating = 0;
  for (std::size_t n = 0; n < faults.size(); n += 67) {
    if (device[fault_tile(device, faults[n])].name != "R2C3") continue;
    std::vector<std::string> replayed = good;
    for (const OutputDifference& each : tests[0]->replay()->run(faults[n])) {
      for (std::uint32_t lane = 0; lane < packed::kLanes; ++lane) {
        if (each.wrong.at(lane)) replayed[each.output].at(each.word * packed::kLanes + lane) ^= 1;
        if (each.unknown.at(lane))
          replayed[each.output].at(each.word * packed::kLanes + lane) = to_char(Logic::X);
      }
    }
    deviating += replayed != good ? 1 : 0;
    ASSERT_TRUE(replayed == stepped_responses(*lowered, faults[n]))
        << fault_name(device, faults[n]);
  }
  EXPECT_GT(deviating, 8);
}

std::size_t resolved_among(const Device& device, const WatchedTests& tests, RecorderSetup recorder,
                           std::size_t count, const Refiner* refiner = nullptr) {
  const std::vector<Trial> trials = measure_resolution({device, tests, recorder, refiner}, count);
  EXPECT_EQ(trials.size(), count);
  std::size_t resolved = 0;
  for (const Trial& trial : trials) {
    const Narrowing last = trial.refined.value_or(trial.first);
    EXPECT_TRUE(trial.first.has_the_fault && last.has_the_fault)
        << fault_name(device, {&trial.injected, 1});
    resolved += last.resource ? 1 : 0;
  }
  return resolved;
}

TEST(Diagnosis, TheFaultIsAmongTheCandidatesWhateverWasRecorded) {
  const WatchedTests tests = watched(small_virtex(), "local", 8);
  const std::size_t with_all =
      resolved_among(small_virtex(), tests, {Recorder::AllResponses, 1000}, 20);
  EXPECT_LE(resolved_among(small_virtex(), tests, {Recorder::AllResponses, 5}, 20), with_all);
  EXPECT_LT(resolved_among(small_virtex(), tests, {Recorder::Tiles, 100}, 20), with_all);
  for (const RecorderSetup blind : {RecorderSetup{Recorder::Tiles, 0}, {Recorder::None}})
    EXPECT_EQ(resolved_among(small_virtex(), tests, blind, 4), 0);
}

TEST(Diagnosis, WorksWithTheOtherSchemesAndHarnesses) {
  const Device& device = small_array(4);
  for (const char* scheme : {"interconnect", "logic", "iob", "global"})
    resolved_among(device,
                   watched(device, scheme, 8,
                           {.harness_tmr = scheme[0] == 'g', .harness_tap = scheme[0] == 'i'}),
                   {Recorder::AllResponses, 400}, 8);
}

TEST(Diagnosis, FollowUpsLeaveOneResourceInNineCasesOfTen) {
  for (const auto& [device, scheme] :
       {std::pair(&small_virtex(), "local"), {&small_array(4), "interconnect"}}) {
    const Refiner refiner(*device, Logic::Zero);
    EXPECT_GE(
        resolved_among(*device, watched(*device, scheme), {Recorder::Tiles, 100}, 30, &refiner), 27)
        << scheme;
  }
}

TEST(Diagnosis, OffersPairsWhenNoSingleFaultFits) {
  const Device& device = small_virtex();
  const WatchedTests tests = watched(device, "local");
  const Diagnoser diagnoser(device);
  const auto diagnose = [&](const std::string& faults) {
    return diagnoser.diagnose(
        tests, run_on_chip(tests, {Recorder::AllResponses, 2000}, parse_fault(device, faults)));
  };
  for (const std::string pair : {"sa0:R1C2/IMUX_CLB_F1_0+sa1:R4C5/OMUX_3",
                                 "sa0:R2C2/IMUX_CLB_F1_0+sa1:R2C2/IMUX_CLB_G2_0"}) {
    const Diagnosis found = diagnose(pair);
    EXPECT_EQ(found.finding, Diagnosis::Finding::Pair) << pair;
    const std::vector<Fault> parts = parse_fault(device, pair);
    EXPECT_TRUE(std::any_of(found.suspects.begin(), found.suspects.end(),
                            [&](const Suspect& suspect) {
                              return std::is_permutation(parts.begin(), parts.end(),
                                                         suspect.parts.begin(),
                                                         suspect.parts.end());
                            }))
        << pair;
  }
  const Diagnosis three = diagnose("sa0:R1C2/IMUX_CLB_F1_0+sa1:R4C5/OMUX_3+sa0:R3C3/OMUX_4");
  EXPECT_EQ(three.finding, Diagnosis::Finding::Unexplained);
  EXPECT_FALSE(three.candidates().at(0).is_exact());
  EXPECT_THAT(three.tiles_to_avoid(device),
              testing::IsSupersetOf({parse_tile(device, "R1C2"), parse_tile(device, "R4C5"),
                                     parse_tile(device, "R3C3")}));
  EXPECT_EQ(diagnose("sa0:R1C2/LH_0").finding, Diagnosis::Finding::NoFailure);
}

TEST(Diagnosis, APinIsPartOfItsWireAndOfItsSite) {
  const auto common = [](const char* faults) {
    std::vector<Fault> parts;
    for (const std::string_view name : split_words(faults))
      parts.push_back(parse_fault(small_array(4), name).front());
    const std::optional<Resource> found = common_resource(small_array(4), parts);
    return found ? describe(small_array(4), *found) : "none";
  };
  EXPECT_EQ(common("cell-sa0:R1C1/CLB.F2 sa0:R1C1/F2 open:R1C1/F2@R2C1"), "the wire R1C1/F2");
  EXPECT_EQ(common("cell-sa0:R1C1/CLB.F2 cell-sa0:R1C1/CLB.F:3"), "the site R1C1/CLB");
  EXPECT_EQ(common("sa0:R1C1/F2 cell-sa0:R1C1/CLB.F:3"), "none");
  EXPECT_EQ(common("sa0:R1C1/F4 stuck-off:R1C1/HS1~R1C1/F4"), "none");
  EXPECT_EQ(common("stuck-off:R1C1/HS2~R1C1/F4 stuck-off:R1C1/HS1~R1C1/F4"), "none");
}

// The XCV50's frames have 384 bits: 48 for a CLB column, 54 for the ring and 27 + 64 for RAM.
TEST(TestTime, FollowsFromTheFramesAndTable36) {
  const Device device = make_device("xcv50");
  const std::vector<fabfault::Test> tests = generate_tests(device, "local");
  const double frame = 384 / 400e6;
  const double whole = (24 * 48 + 2 * 54 + 2 * 91) * frame;
  const TestTime plain = estimate_test_time(device, tests, Recorder::None);
  EXPECT_NEAR(plain.running, 52 * 12.01e-6, 1e-12);
  EXPECT_NEAR(plain.loading, 52 * whole, 1e-12);
  EXPECT_NEAR(plain.partial_loading.value_or(0), 2 * whole + 50 * (12 * 48 + 64) * frame, 1e-12);
  const TestTime recorded = estimate_test_time(device, tests, Recorder::Tiles);
  EXPECT_NEAR(recorded.running, 64 * plain.running, 1e-12);
  EXPECT_NEAR(recorded.reading, 52 * 3 * 4096 / 400e6, 1e-12);

  // The data sheet gives 53,936 bits, eight of which follow the last frame.
  const TestTime serial =
      estimate_test_time(smallest_device(), std::vector<fabfault::Test>(1), Recorder::None);
  EXPECT_NEAR(serial.loading, 53928 / 10e6, 1e-12);
  EXPECT_FALSE(serial.partial_loading);
}

}  // namespace
}  // namespace fabfault::diagnosis
