#include "sim/cross_check.h"

#include "faults/device_faults.h"
#include "faults/fault_file.h"
#include "faults/universe.h"
#include "sim/campaign.h"
#include "sim/test_folder.h"
#include "tests/files.h"

namespace fabfault {
namespace {

using ::testing::ElementsAre;

TEST(CrossCheck, EvenAFewFaultsMixKindsAndStatuses) {
  const FaultList faults = fault_universe(smallest_device());
  std::vector<Verdict> verdicts(faults.size(), {Status::Detected});
  for (std::size_t i = 0; i < faults.size(); i += 101) verdicts[i].status = Status::Undetected;
  for (std::uint64_t seed = 1; seed <= 5; ++seed) {
    std::set<FaultKind> kinds;
    int escapes = 0;
    for (const std::uint32_t i : draw_across_strata(faults, verdicts, 4, seed)) {
      kinds.insert(faults[i].front().kind());
      escapes += verdicts[i].status == Status::Undetected ? 1 : 0;
    }
    EXPECT_EQ(kinds.size(), 4);
    EXPECT_EQ(escapes, 2);
  }
}

TEST(CrossCheck, NamesTheFaultAndBothVerdictsOfAMismatch) {
  const Device& device = smallest_device();
  const auto tests = read_test_folder(device, example_folder()).tests;
  const FaultList faults =
      read_fault_file(DeviceFaults(device), text_file("sa0:R1C0/HL2\nsa1:R1C0/HL2")).faults;
  // Input a is first 1 in cycle 3, and first 0 in cycle 1.
  const std::vector<Verdict> verdicts = {{Status::Detected, Reason::None, 0, 3},
                                         {Status::Undetected, Reason::Unused}};
  const std::vector<std::string> names = {tests[0].name, tests[1].name};
  const CrossCheck check = cross_check(
      DeviceFaults(device), names, faults, verdicts, "packed", 99, 1,
      [&](const FaultList& drawn) { return run_campaign(device, tests, drawn, {"systemc"}); });
  EXPECT_EQ(check.faults, 2);
  EXPECT_THAT(check.mismatches, ElementsAre("sa1:R1C0/HL2: packed says undetected (unused), but "
                                            "systemc says detected by TC 'xor' in cycle 1"));
}

}  // namespace
}  // namespace fabfault
