#include "jobs/progress_file.h"

#include <algorithm>
#include <atomic>
#include <tuple>
#include <utility>

#include "support/bytes/archive.h"
#include "support/bytes/compression.h"
#include "support/files/file_bytes.h"
#include "support/files/output_folder.h"
#include "support/process/leftovers.h"

namespace fabfault {
namespace {

// The fields that a pass gives a verdict.
constexpr std::tuple kSavedVerdictFields = {&Verdict::status, &Verdict::reason, &Verdict::test,
                                            &Verdict::cycle, &Verdict::alarm_cycle};

constexpr double kShortestSavePause = 0.1;
constexpr double kLongestSavePause = 5;
constexpr double kSimulationOverPause = 20;
// Where saves are slow, they come less often, up to a point.
constexpr double kPauseOverSaving = 25;
constexpr double kLongestPauseAfterSlowSave = 8;

// The whole simulation is at least as long as its part so far, so a share of that is safe.
double pause_between_saves(double simulated, double last_save) {
  return std::max(
      std::clamp(simulated / kSimulationOverPause, kShortestSavePause, kLongestSavePause),
      std::min(kPauseOverSaving * last_save, kLongestPauseAfterSlowSave));
}

// The verdicts that changed between two saves. Writing them all each time would take too long.
struct VerdictChanges {
  std::vector<std::uint32_t> gaps;  // From the position of each to that of the next.
  std::vector<Verdict> verdicts;

  // One field of all verdicts after another compresses far better, and leaves out the padding.
  void transfer(Archive& archive) {
    archive(gaps);
    verdicts.resize(gaps.size());
    const auto transfer_field = [&](auto field) {
      std::vector<std::remove_reference_t<decltype(Verdict().*field)>> column(verdicts.size());
      for (std::size_t n = 0; n < column.size(); ++n) column[n] = verdicts[n].*field;
      archive(column);
      for (std::size_t n = 0; n < column.size(); ++n) verdicts[n].*field = column[n];
    };
    std::apply([&](auto... fields) { (transfer_field(fields), ...); }, kSavedVerdictFields);
  }
};

enum class SavedSoFar : std::uint8_t { Nothing, Progress, Results };
std::atomic<SavedSoFar> saved_so_far = SavedSoFar::Nothing;

}  // namespace

class ProgressFile::Pass final : public Checkpoints {
 public:
  explicit Pass(ProgressFile& file) : file_(file) {}

  std::optional<CampaignState> restore() override {
    if (faults_ == 0) return std::nullopt;
    CampaignState state{test_, next_fault_, is_finished_, std::vector(faults_, kUntriedVerdict),
                        edition_};
    for (const std::string& packed : changes_) {
      const std::string bytes = decompress(packed).value_or("");
      VerdictChanges changes;
      Archive{bytes}(changes);
      for (std::size_t i = 0, n = 0; i < changes.gaps.size(); ++i)
        state.verdicts.at(n += changes.gaps[i]) = changes.verdicts[i];
    }
    for (std::size_t n = 0; n < part_names_.size(); ++n) state.work[part_names_[n]] = parts_[n];
    if (!is_finished_) saved_verdicts_ = state.verdicts;
    return state;
  }

  [[nodiscard]] bool is_due() const override { return file_.watch_.seconds() >= file_.next_save_; }
  void save(const CampaignState& state) override { file_.save(*this, state); }

  void take_in(const CampaignState& state) {
    faults_ = state.verdicts.size();
    test_ = state.test;
    next_fault_ = state.next_fault;
    is_finished_ = state.is_finished;
    if (std::exchange(edition_, state.edition) != state.edition) add_changes(state.verdicts);
    if (is_finished_) saved_verdicts_ = std::vector<Verdict>();
    part_names_.clear();
    parts_.clear();
    for (const auto& [name, bytes] : state.work) {
      part_names_.push_back(name);
      parts_.push_back(bytes);
    }
  }

  void transfer(Archive& archive) {
    archive(faults_, test_, next_fault_, is_finished_, edition_, changes_, part_names_, parts_);
  }

 private:
  void add_changes(const std::vector<Verdict>& verdicts) {
    constexpr std::size_t kMostChangesAtOnce = 1 << 18;
    saved_verdicts_.resize(verdicts.size(), kUntriedVerdict);
    for (std::size_t n = 0; n < verdicts.size();) {
      VerdictChanges changes;
      for (std::size_t last = 0; n < verdicts.size() && changes.gaps.size() < kMostChangesAtOnce;
           ++n) {
        if (saved_verdicts_[n] == verdicts[n]) continue;
        changes.gaps.push_back(static_cast<std::uint32_t>(n - std::exchange(last, n)));
        changes.verdicts.push_back(saved_verdicts_[n] = verdicts[n]);
      }
      Archive archive;
      archive(changes);
      changes_.push_back(compress(std::move(archive).bytes(), 1));
    }
  }

  ProgressFile& file_;
  std::size_t faults_ = 0;
  std::uint32_t test_ = 0;
  std::uint32_t next_fault_ = 0;
  bool is_finished_ = false;
  std::uint64_t edition_ = 0;
  std::vector<std::string> changes_;  // Compressed VerdictChanges, in order.
  std::vector<std::string> part_names_;
  std::vector<std::string> parts_;
  std::vector<Verdict> saved_verdicts_;  // What the changes add up to.
};

ProgressFile::ProgressFile(std::filesystem::path folder, std::function<std::string()> identify,
                           EngineCounts& counts, const Warn& notify)
    : folder_(std::move(folder)), identify_(std::move(identify)), counts_(counts) {
  if (std::error_code error; std::filesystem::is_regular_file(folder_ / kProgressFile, error)) {
    const bool resumes = read();
    if (resumes) saved_so_far = SavedSoFar::Progress;
    if (notify) {
      notify(resumes ? "resuming the unfinished campaign in " + folder_.string()
                     : "starting anew: the saved progress is of another campaign, or damaged");
    }
  }
  next_save_ = watch_.seconds() + pause_between_saves(earlier_seconds_, 0);
}

ProgressFile::~ProgressFile() = default;

Checkpoints& ProgressFile::pass(std::size_t number) {
  while (passes_.size() <= number) passes_.push_back(std::make_unique<Pass>(*this));
  return *passes_[number];
}

const std::string& ProgressFile::identity() {
  if (identity_.empty()) identity_ = identify_();
  return identity_;
}

bool ProgressFile::read() {
  const std::string bytes = decompress(read_file_bytes(folder_ / kProgressFile)).value_or("");
  if (!bytes.starts_with(identity())) return false;
  Archive archive(std::string_view(bytes).substr(identity().size()));
  std::size_t passes = 0;
  archive(earlier_seconds_, counts_, passes);
  while (passes_.size() < passes) archive(*passes_.emplace_back(std::make_unique<Pass>(*this)));
  return true;
}

void ProgressFile::write() {
  Archive archive;
  double seconds = earlier_seconds_ + watch_.seconds();
  std::size_t passes = passes_.size();
  archive(seconds, counts_, passes);
  for (const std::unique_ptr<Pass>& each : passes_) archive(*each);
  OutputFolder folder(folder_);
  folder.add_file(std::string(kProgressFile), compress(identity() + std::move(archive).bytes(), 1));
  const Leftovers undisturbed;
  folder.commit();
  saved_so_far = SavedSoFar::Progress;
}

void ProgressFile::save(Pass& pass, const CampaignState& state) {
  // A pass that ends so soon is not worth a file, but a later pass's file will need its verdicts.
  if (earlier_seconds_ + watch_.seconds() < kShortestSavePause) return pass.take_in(state);
  identity();
  const Stopwatch saving;
  pass.take_in(state);
  write();
  next_save_ =
      watch_.seconds() + pause_between_saves(earlier_seconds_ + watch_.seconds(), saving.seconds());
}

void ProgressFile::remove() const {
  saved_so_far = SavedSoFar::Results;
  std::error_code ignored;
  std::filesystem::remove(folder_ / kProgressFile, ignored);
}

std::string describe_saved_progress(const std::string& folder) {
  if (saved_so_far == SavedSoFar::Results) return "the results in " + folder + " are complete";
  if (saved_so_far == SavedSoFar::Progress)
    return "run the same command again to resume from what is saved in " + folder;
  std::error_code ignored;
  return std::filesystem::exists(std::filesystem::path(folder) / kProgressFile, ignored)
             ? "this run has saved nothing yet; what an earlier one saved in " + folder +
                   " is still there"
             : "nothing is saved yet, so the same command will start from the beginning";
}

}  // namespace fabfault
