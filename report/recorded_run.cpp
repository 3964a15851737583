#include "report/recorded_run.h"

#include <fmt/format.h>
#include <tbb/global_control.h>
#include <tbb/parallel_invoke.h>
#include <tbb/task_arena.h>

#include <algorithm>
#include <chrono>
#include <filesystem>
#include <system_error>
#include <utility>

#include "bist/schemes.h"
#include "report/faults_csv.h"
#include "report/summary_json.h"
#include "sim/test_folder.h"
#include "support/output_folder.h"

namespace fabfault {
namespace {

using Clock = std::chrono::steady_clock;

double seconds_since(Clock::time_point start) {
  return std::chrono::duration<double>(Clock::now() - start).count();
}

class Run {
 public:
  Run(const Device& device, const RunOptions& options, const RunListener& listener)
      : device_(device), options_(options), listener_(listener) {}

  RunRecord execute() && {
    record_.options = options_;
    if (options_.out) open_folder(*options_.out);
    selection_ = select_faults(device_, options_.faults);
    record_.hashes.inputs = selection_.hashes;
    obtain_tests();
    simulate();
    if (folder_) write_faults();
    record_.seconds.total = seconds_since(start_);
    if (folder_) {
      folder_->start_file(std::string(kSummaryFile));
      folder_->write(format_summary(record_));
      folder_->commit();
    }
    return std::move(record_);
  }

 private:
  void open_folder(const std::string& path) {
    folder_.emplace(path);
    for (const std::string_view name : {kFaultsFile, kSummaryFile}) {
      folder_->check_name(std::string(name));
      const std::optional<std::string>& list = options_.faults.file;
      std::error_code missing;
      if (list && std::filesystem::equivalent(*list, folder_->path() / name, missing)) {
        throw InputError({*list}, "the results would replace this list; write them elsewhere");
      }
    }
  }

  void obtain_tests() {
    if (options_.tests) {
      announce("reading tests");
      TestFolder folder = read_test_folder(device_, *options_.tests);
      tests_ = std::move(folder.tests);
      record_.hashes.inputs.merge(folder.hashes);
      // A bad last TC should not come to light only after all the others have run.
      at_place({(std::filesystem::path(*options_.tests) / kTestIndexFile).string()},
               [&] { check_fault_free(device_, tests_, campaign_options("checking")); });
    } else {
      announce("generating tests");
      const Clock::time_point start = Clock::now();
      tests_ = generate_tests(device_, options_.scheme.value_or(""), options_.scheme_seed);
      record_.seconds.generate = seconds_since(start);
    }
    for (const Test& test : tests_) {
      record_.tests.push_back({test.name, test.cycles, test.has_harness()});
    }
  }

  void simulate() {
    const FaultList& faults = selection_.list.faults;
    const Clock::time_point start = Clock::now();
    verdicts_ = run_campaign(device_, tests_, faults, campaign_options("simulating"));
    record_.seconds.simulate = seconds_since(start);
    record_.tally = tally_verdicts(device_, faults, verdicts_, tests_.size());
    record_.estimate =
        estimate_coverage(options_.faults, selection_.candidates, record_.tally.all.detected());
    if (options_.cross_check > 0) {
      record_.cross_check = cross_check(device_, tests_, faults, verdicts_, options_.cross_check,
                                        options_.faults.seed, campaign_options("cross-checking"));
    }
  }

  void write_faults() {
    folder_->start_file(std::string(kFaultsFile));
    FaultHashes hashes;
    tbb::parallel_invoke([&] { record_.hashes.tests = hash_tests(device_, tests_); },
                         [&] {
                           hashes = write_faults_csv(
                               device_, selection_.list, verdicts_, tests_,
                               [&](std::string_view text) { folder_->write(text); });
                         });
    record_.hashes.universe = hashes.universe;
    record_.hashes.faults_csv = hashes.faults_csv;
  }

  void announce(std::string_view activity) const {
    if (listener_.progress) listener_.progress(activity, 0);
  }

  [[nodiscard]] CampaignOptions campaign_options(std::string_view activity) const {
    CampaignOptions options{options_.engine, options_.simd.value_or(""), options_.undriven,
                            listener_.warn};
    if (!listener_.progress) return options;
    options.progress = [this, activity](const CampaignProgress& at) {
      const double of_test = static_cast<double>(at.finished) /
                             static_cast<double>(std::max<std::size_t>(at.pending, 1));
      listener_.progress(
          fmt::format("{} TC {} of {}", activity, at.test + 1, tests_.size()),
          (static_cast<double>(at.test) + of_test) / static_cast<double>(tests_.size()));
    };
    return options;
  }

  const Device& device_;
  const RunOptions& options_;
  const RunListener& listener_;
  Clock::time_point start_ = Clock::now();
  std::optional<OutputFolder> folder_;
  FaultSelection selection_;
  std::vector<Test> tests_;
  std::vector<Verdict> verdicts_;
  RunRecord record_;
};

}  // namespace

RunRecord run_and_record(const Device& device, const RunOptions& options,
                         const RunListener& listener) {
  // The arena alone cannot have more threads than there are processors.
  const tbb::global_control limit(tbb::global_control::max_allowed_parallelism, options.threads);
  tbb::task_arena arena(static_cast<int>(options.threads));
  return arena.execute([&] { return Run(device, options, listener).execute(); });
}

}  // namespace fabfault
