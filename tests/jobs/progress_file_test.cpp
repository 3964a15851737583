#include "jobs/progress_file.h"

#include <gmock/gmock.h>

#include <thread>

#include "sim/campaign.h"
#include "tests/files.h"

namespace fabfault {
namespace {

TEST(ProgressFile, KeepsAFinishedPassBesideTheOneThatRuns) {
  const ScratchFolder folder;
  EngineCounts counts;
  const auto open = [&](const char* identity) {
    return std::make_unique<ProgressFile>(
        folder.path(), [identity] { return identity; }, counts, Warn());
  };
  const Verdict seen{Status::Detected, Reason::None, 3, 4, 5};
  CampaignState first{.verdicts = {kUntriedVerdict, seen, kUntriedVerdict}};
  CampaignState second{1, 1, false, {seen, kUntriedVerdict}, 1, {{"part", "bytes"}}};
  const auto file = open("this");
  const std::vector<Verdict> verdicts = finish_campaign(&file->pass(0), first);
  while (!file->pass(1).is_due()) std::this_thread::yield();
  file->pass(1).save(second);
  second.verdicts = {kUntriedVerdict, seen};
  ++second.edition;
  file->pass(1).save(second);

  const auto again = open("this");
  const CampaignState running = starting_state(&again->pass(1), 2);
  EXPECT_EQ(running.verdicts, second.verdicts);
  EXPECT_EQ(running.work, second.work);
  EXPECT_FALSE(running.is_finished);
  // An engine of that name would be refused, if the campaign came so far as to make one.
  FaultList faults;
  for (std::size_t n = 0; n < verdicts.size(); ++n) faults.add(std::vector<Fault>(1));
  EXPECT_EQ(run_campaign(smallest_device(), {}, faults,
                         {.engine = "none", .checkpoints = &again->pass(0)}),
            verdicts);
  EXPECT_FALSE(open("another")->pass(0).restore());
}

}  // namespace
}  // namespace fabfault
