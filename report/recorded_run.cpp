#include "report/recorded_run.h"

#include <fmt/format.h>
#include <tbb/global_control.h>
#include <tbb/parallel_invoke.h>
#include <tbb/task_arena.h>

#include <algorithm>
#include <filesystem>
#include <system_error>
#include <utility>

#include "report/faults_csv.h"
#include "report/summary_json.h"
#include "support/stopwatch.h"

namespace fabfault {
namespace {

class Run {
 public:
  Run(const RunOptions& options, const RunListener& listener)
      : options_(options), listener_(listener) {}

  RunRecord execute() && {
    record_.options = options_;
    if (options_.out) open_folder(*options_.out);
    subject_ = make_subject(options_, listener_);
    selection_ = select_faults(subject_->faults(), options_.faults);
    record_.kinds = selection_.kinds;
    record_.hashes.inputs = selection_.hashes;
    subject_->prepare(campaign_options("checking"), record_);
    subject_->check(campaign_options("checking"), record_);
    simulate();
    if (folder_) {
      subject_->write_files(campaign_options("writing"), *folder_);
      write_faults(*folder_);
    }
    record_.seconds.total = watch_.seconds();
    if (folder_) {
      folder_->start_file(std::string(kSummaryFile));
      folder_->write(format_summary(record_));
      folder_->commit();
    }
    return std::move(record_);
  }

 private:
  void open_folder(const std::string& path) {
    OutputFolder& folder = folder_.emplace(path);
    std::vector<std::string> inputs;
    if (options_.faults.file) inputs.push_back(*options_.faults.file);
    std::vector<std::string_view> results = {kFaultsFile, kSummaryFile};
    if (options_.design) {
      inputs.push_back(options_.design->vectors);
      results.push_back(kResponsesFile);
    }
    for (const std::string_view name : results) {
      folder.check_name(std::string(name));
      for (const std::string& input : inputs) {
        std::error_code missing;
        if (!std::filesystem::equivalent(input, folder.path() / name, missing)) continue;
        throw InputError({input}, "the results would replace this list; write them elsewhere");
      }
    }
  }

  void simulate() {
    const FaultList& faults = selection_.list.faults;
    CampaignOptions options = campaign_options("simulating");
    if (options.engine == kCompiledEngine) options.compiled = &record_.compiled.emplace();
    const Stopwatch watch;
    verdicts_ = subject_->run(faults, options);
    record_.seconds.simulate = watch.seconds();
    record_.tally = tally_verdicts(subject_->faults(), faults, verdicts_, record_.tests.size());
    subject_->add_to_record(verdicts_, record_);
    record_.estimate =
        estimate_coverage(options_.faults, selection_.candidates, record_.tally.all.detected());
    if (options_.cross_check == 0) return;
    CampaignOptions reference = campaign_options("cross-checking");
    reference.engine = kReferenceEngine;
    record_.cross_check =
        cross_check(subject_->faults(), record_.test_names(), faults, verdicts_, options_.engine,
                    options_.cross_check, options_.faults.seed,
                    [&](const FaultList& drawn) { return subject_->run(drawn, reference); });
  }

  void write_faults(OutputFolder& folder) {
    folder.start_file(std::string(kFaultsFile));
    FaultHashes hashes;
    tbb::parallel_invoke([&] { record_.hashes.tests = subject_->hash_tests(); },
                         [&] {
                           hashes =
                               write_faults_csv(subject_->faults(), selection_.list, verdicts_,
                                                record_.test_names(), record_.has_alarms(),
                                                [&](std::string_view text) { folder.write(text); });
                         });
    record_.hashes.universe = hashes.universe;
    record_.hashes.faults_csv = hashes.faults_csv;
  }

  [[nodiscard]] CampaignOptions campaign_options(std::string_view activity) const {
    CampaignOptions options{options_.engine, options_.simd.value_or(""), options_.undriven,
                            listener_.warn};
    if (!listener_.progress) return options;
    options.progress = [this, activity](const CampaignProgress& at) {
      const std::size_t tests = record_.tests.size();
      const double of_test = static_cast<double>(at.finished) /
                             static_cast<double>(std::max<std::size_t>(at.pending, 1));
      listener_.progress(record_.design
                             ? std::string(activity)
                             : fmt::format("{} TC {} of {}", activity, at.test + 1, tests),
                         (static_cast<double>(at.test) + of_test) / static_cast<double>(tests));
    };
    return options;
  }

  const RunOptions& options_;
  const RunListener& listener_;
  Stopwatch watch_;
  std::optional<OutputFolder> folder_;
  std::unique_ptr<Subject> subject_;
  FaultSelection selection_;
  std::vector<Verdict> verdicts_;
  RunRecord record_;
};

}  // namespace

void on_threads(std::size_t threads, const std::function<void()>& work) {
  // The arena alone cannot have more threads than there are processors.
  const tbb::global_control limit(tbb::global_control::max_allowed_parallelism, threads);
  tbb::task_arena(static_cast<int>(threads)).execute(work);
}

RunRecord run_and_record(const RunOptions& options, const RunListener& listener) {
  RunRecord record;
  on_threads(options.threads, [&] { record = Run(options, listener).execute(); });
  return record;
}

}  // namespace fabfault
