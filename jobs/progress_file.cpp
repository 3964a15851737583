#include "jobs/progress_file.h"

#include <algorithm>
#include <cstring>

#include "support/compression.h"
#include "support/file_bytes.h"
#include "support/output_folder.h"

namespace fabfault {
namespace {

constexpr double kShortestSavePause = 0.1;
constexpr double kPauseOverSaving = 50;

// Only the build that wrote a file reads it, so values are stored as they are in memory.
struct ProgressHead {
  std::uint32_t test = 0;
  std::uint32_t next_fault = 0;
  std::uint64_t faults = 0;
  double seconds = 0;
  CompiledRuns counts;
};

// One field of all verdicts after another, which compresses far better and leaves out the padding.
template <typename Verdicts, typename Visit>
void for_each_verdict_field(Verdicts& verdicts, Visit&& visit) {
  const auto visit_all = [&](auto field) {
    for (auto& verdict : verdicts) visit(verdict.*field);
  };
  visit_all(&Verdict::status);
  visit_all(&Verdict::reason);
  visit_all(&Verdict::test);
  visit_all(&Verdict::cycle);
  visit_all(&Verdict::alarm_cycle);
}

constexpr std::size_t kVerdictBytes = sizeof(Status) + sizeof(Reason) + 3 * sizeof(std::uint32_t);

}  // namespace

ProgressFile::ProgressFile(std::filesystem::path folder, std::function<std::string()> identify,
                           CompiledRuns& counts, Warn notify)
    : folder_(std::move(folder)),
      identify_(std::move(identify)),
      counts_(counts),
      notify_(std::move(notify)),
      next_save_(kShortestSavePause) {}

const std::string& ProgressFile::identity() {
  if (identity_.empty()) identity_ = identify_();
  return identity_;
}

std::optional<CampaignState> ProgressFile::restore() {
  std::error_code error;
  if (!std::filesystem::is_regular_file(folder_ / kProgressFile, error)) return std::nullopt;
  const std::string bytes = decompress(read_file_bytes(folder_ / kProgressFile)).value_or("");
  ProgressHead head;
  const std::size_t head_end = identity().size() + sizeof head;
  const char* next = bytes.data();
  const auto take = [&](auto& value) {
    std::memcpy(&value, next, sizeof value);
    next += sizeof value;
  };
  if (bytes.size() >= head_end && bytes.starts_with(identity())) {
    next += identity().size();
    take(head);
  }
  if (next == bytes.data() || bytes.size() != head_end + head.faults * kVerdictBytes) {
    if (notify_) notify_("starting anew: the saved progress is of another campaign, or damaged");
    return std::nullopt;
  }
  CampaignState state{head.test, head.next_fault, std::vector<Verdict>(head.faults)};
  for_each_verdict_field(state.verdicts, take);
  earlier_seconds_ = head.seconds;
  counts_ = head.counts;
  if (notify_) notify_("resuming the unfinished campaign in " + folder_.string());
  return state;
}

void ProgressFile::offer(const CampaignState& state) {
  if (watch_.seconds() < next_save_) return;
  identity();
  const Stopwatch saving;
  save(state);
  next_save_ = watch_.seconds() + std::max(kShortestSavePause, kPauseOverSaving * saving.seconds());
}

void ProgressFile::save(const CampaignState& state) {
  std::string bytes = identity();
  bytes.resize(bytes.size() + sizeof(ProgressHead) + state.verdicts.size() * kVerdictBytes);
  char* next = bytes.data() + identity().size();
  const auto put = [&](const auto& value) {
    std::memcpy(next, &value, sizeof value);
    next += sizeof value;
  };
  put(ProgressHead{state.test, state.next_fault, state.verdicts.size(),
                   earlier_seconds_ + watch_.seconds(), counts_});
  for_each_verdict_field(state.verdicts, put);
  OutputFolder folder(folder_);
  folder.add_file(std::string(kProgressFile), compress(bytes, 1));
  folder.commit();
}

void ProgressFile::remove() const {
  std::error_code ignored;
  std::filesystem::remove(folder_ / kProgressFile, ignored);
}

}  // namespace fabfault
