#include <tbb/task_arena.h>

#include "faults/device_faults.h"
#include "faults/universe.h"
#include "report/faults_csv.h"
#include "report/format.h"
#include "report/gates.h"
#include "report/terminal.h"
#include "support/bytes/sha256.h"
#include "tests/files.h"

namespace fabfault {
namespace {

using ::testing::ContainsRegex;
using ::testing::ElementsAre;
using ::testing::EndsWith;
using ::testing::HasSubstr;
using ::testing::Optional;

NamedFaults three_faults() {
  return read_fault_file(DeviceFaults(smallest_device()),
                         text_file("SA0:r1c1/x\nsa0:R1C0/HL2\nsa1:R1C1/X+sa1:R1C0/HL2"));
}

std::vector<Verdict> three_verdicts() {
  return {{Status::Detected, Reason::None, 1, 7},
          {Status::Detected, Reason::None, 1, 2},
          {Status::PossiblyDetected, Reason::Loop}};
}

RunRecord three_fault_record() {
  RunRecord record;
  record.tally =
      tally_verdicts(DeviceFaults(smallest_device()), three_faults().faults, three_verdicts(), 2);
  return record;
}

TEST(Format, PercentagesNeverFlatter) {
  EXPECT_EQ(percent_down(999'999, 1'000'000), "99.99%");
  EXPECT_EQ(percent_down(29, 100), "29.00%");
  EXPECT_EQ(percent_down(7, 7), "100.00%");
  EXPECT_EQ(percent_down(0, 0), "n/a");
  EXPECT_EQ(percent_down(99.999), "99.99%");
  EXPECT_EQ(percent_down(0.29), "0.29%");
  EXPECT_EQ(percent_up(0.07), "0.07%");
  EXPECT_EQ(percent_up(50.001), "50.01%");
  EXPECT_EQ(grouped(1'234'567), "1,234,567");
  EXPECT_EQ(grouped(999), "999");
}

TEST(Format, ANameIsPrintedAsValidText) {
  EXPECT_EQ(printable("caf\xe9\n"), "caf\uFFFD\\x0a");
  EXPECT_EQ(printable("caf\u00e9"), "caf\u00e9");
}

TEST(Format, ALabelOfAnyLengthComesApartFromItsValue) {
  for (const std::string label : {"Short", "Fifteen letters", "No longer undiagnosed"})
    EXPECT_THAT(fields_of(field(label, "a  b")),
                ElementsAre(std::pair(label, std::string("a  b"))));
}

TEST(Tally, CountsEachFaultOnceInEachView) {
  const Tally tally = three_fault_record().tally;
  const auto totals = [](const std::vector<Group>& groups) {
    std::set<std::string> lines;
    for (const Group& group : groups) lines.insert(group.name + ' ' + grouped(group.counts.total));
    return lines;
  };
  EXPECT_THAT(tally.all.by_status, ElementsAre(2, 1, 0, 0));
  EXPECT_THAT(totals(tally.by_kind), ElementsAre("multiple 1", "sa0 2"));
  EXPECT_THAT(totals(tally.by_class), ElementsAre("long 1", "mixed 1", "output-pin 1"));
  EXPECT_THAT(totals(tally.interior_by_kind), ElementsAre("sa0 1"));
  EXPECT_THAT(tally.newly_detected, ElementsAre(0, 2));
}

TEST(Tally, AnAlarmIsInTimeUpToTheCycleOfTheErrorAndShardsAddUp) {
  const DeviceFaults space(smallest_device());
  std::vector<Verdict> verdicts;
  for (const std::uint32_t alarm_cycle : {4, 5, 6})
    verdicts.push_back({Status::Detected, Reason::None, 0, 5, alarm_cycle});
  const Tally shard = tally_verdicts(space, three_faults().faults, verdicts, 1);
  EXPECT_EQ(shard.alarmed.total, 3);
  EXPECT_EQ(shard.alarmed_in_time, 2);
  EXPECT_EQ(sum_tallies(std::array{shard, shard}, space.classes()).alarmed_in_time, 4);
}

TEST(Tally, AnAlarmDiagnosesUpToTheEndOfItsWindow) {
  const auto with_alarm = [](Status status, std::uint32_t alarm_cycle) {
    return Verdict{status, Reason::None, 0, 5, alarm_cycle};
  };
  EXPECT_TRUE(is_diagnosed(with_alarm(Status::Detected, 7), 2));
  EXPECT_FALSE(is_diagnosed(with_alarm(Status::Detected, 8), 2));
  EXPECT_TRUE(is_diagnosed(with_alarm(Status::Detected, 1), 0));
  EXPECT_TRUE(is_diagnosed(with_alarm(Status::Detected, 8), UINT32_MAX));
  EXPECT_TRUE(is_diagnosed(with_alarm(Status::Detected, 1000), {}));
  EXPECT_FALSE(is_diagnosed(with_alarm(Status::Detected, 0), {}));
  EXPECT_FALSE(is_diagnosed(with_alarm(Status::PossiblyDetected, 1), {}));
}

TEST(Tally, ASetIsMixedIfOnlyItsLastPartDiffers) {
  const DeviceFaults space(smallest_device());
  FaultList faults;
  faults.add(space.parse("sa0:R1C1/X+sa0:R1C1/Y+sa0:R5C0/HL2"));
  EXPECT_EQ(tally_verdicts(space, faults, std::array{Verdict{}}, 1).by_class.at(0).name, "mixed");
}

TEST(Tally, OnlyTestCoverageLeavesOutUntestableFaults) {
  Counts counts;
  counts.add({Status::Untestable});
  EXPECT_EQ(counts.test_coverage(), std::nullopt);
  counts.add({Status::Detected});
  EXPECT_EQ(counts.fault_coverage(), 50.0);
  EXPECT_EQ(counts.test_coverage(), 100.0);
}

TEST(Terminal, EndsWithTheCoverageAndItsFormula) {
  const std::string text = format_result(three_fault_record());
  EXPECT_THAT(text, ContainsRegex("\nsa0 +2 +2 +0 +0 +0 +100.00%\n"));
  EXPECT_THAT(text, ContainsRegex("Escapes by class +loop[^\n]*\nmixed +1 +0 +0 +0 +0 +0\n"));
  EXPECT_THAT(text, EndsWith("Fault coverage  66.66% = 2 / 3 = detected / total\n"
                             "Test coverage   66.66% = 2 / 3 = detected / (total - untestable)\n"));
}

TEST(Gate, TakesUnroundedCoverageOrTheLowEndOfASample) {
  RunRecord record = three_fault_record();
  record.options.recording.min_coverage = 66.666;
  EXPECT_EQ(missed_gate(record), std::nullopt);
  record.options.recording.min_coverage = 66.667;
  EXPECT_THAT(missed_gate(record), Optional(HasSubstr("below the required 66.667%")));
  record.options.recording.min_coverage = 50;
  record.estimate = Estimate{"100", {10, 99, 95}};
  EXPECT_THAT(missed_gate(record), Optional(HasSubstr("interval is 10.00%")));
}

TEST(FaultsCsv, KeepsSpellingsAndGuardsTheNameOfATc) {
  const std::vector<std::string> tests = {"first", "=A1,\"b\""};
  std::string text;
  const FaultHashes hashes =
      write_faults_csv(DeviceFaults(smallest_device()), three_faults(), three_verdicts(), tests, {},
                       [&](std::string_view piece) { text += piece; });
  EXPECT_EQ(text, R"(fault,kind,class,tile,status,reason,tc,cycle
SA0:r1c1/x,sa0,output-pin,R1C1,detected,,"'=A1,""b""",7
sa0:R1C0/HL2,sa0,long,R1C0,detected,,"'=A1,""b""",2
sa1:R1C1/X+sa1:R1C0/HL2,multiple,mixed,R1C1,possibly_detected,loop,,
)");
  EXPECT_EQ(hashes.faults_csv, sha256(text));
  EXPECT_EQ(hashes.universe, sha256("sa0:R1C1/X\nsa0:R1C0/HL2\nsa1:R1C1/X+sa1:R1C0/HL2\n"));
}

TEST(FaultsCsv, OfTheUniverseReadsBackInOrderAsAFaultList) {
  const Device& device = smallest_device();
  const NamedFaults universe{fault_universe(device), {}};
  std::string text;
  tbb::task_arena(2).execute([&] {
    write_faults_csv(DeviceFaults(device), universe, std::vector<Verdict>(universe.faults.size()),
                     {}, {}, [&](std::string_view piece) { text += piece; });
  });
  const FaultList back = read_fault_file(DeviceFaults(device), text_file(text)).faults;
  ASSERT_EQ(back.size(), universe.faults.size());
  for (std::size_t i = 0; i < back.size(); ++i) ASSERT_EQ(back[i][0], universe.faults[i][0]);
}

}  // namespace
}  // namespace fabfault
