#include "jobs/recorded_run.h"

#include <fmt/format.h>
#include <tbb/parallel_invoke.h>

#include <algorithm>
#include <utility>

#include "jobs/progress_file.h"
#include "report/caveats.h"
#include "report/faults_csv.h"
#include "report/gates.h"
#include "report/results/result_writer.h"
#include "report/summary_json.h"
#include "sim/threads.h"
#include "support/bytes/sha256.h"
#include "support/files/file_bytes.h"
#include "support/stopwatch.h"

namespace fabfault {
namespace {

// Those that could be mistaken for an earlier result.
std::vector<std::string> lists_read_by(const RunOptions& options) {
  std::vector<std::string> lists;
  if (options.design) lists = options.design->vectors;
  if (options.faults.file) lists.push_back(*options.faults.file);
  return lists;
}

class Run {
 public:
  Run(const RunOptions& options, const RunListener& listener)
      : options_(options),
        listener_(listener),
        writer_(options.recording, lists_read_by(options)),
        subject_(make_subject(options, listener)),
        selection_(select_faults(subject_->faults(), options.faults, subject_->filter())) {
    if (options_.design) writer_.expect_responses();
    record_.options = options_;
    record_.kinds = selection_.kinds;
    record_.hashes.inputs = selection_.hashes;
    subject_->prepare(campaign_options("checking"), record_);
    subject_->take_note_of(selection_, record_);
    check_gates(record_);
    subject_->check(campaign_options("checking"), record_);
    record_.activity = subject_->activity(campaign_options("checking"));
    if (record_.activity.is_blind() && listener_.warn) {
      listener_.warn(
          fmt::format("the good run shows next to nothing: {}; see --init, or `fabfault explain` "
                      "for where the X comes from",
                      fmt::join(idle_outputs(record_.activity), "; ")));
    }
  }

  RunRecord execute() && {
    choose_faults();
    simulate();
    evaluate();
    if (options_.recording.keeps_rows()) write_files();
    record_.seconds.total = watch_.seconds() + (progress_ ? progress_->earlier_seconds() : 0);
    writer_.finish(record_);
    if (progress_) progress_->remove();
    return std::move(record_);
  }

 private:
  // Equivalence is that of the whole list, so that the shards' collapsed counts add up.
  void choose_faults() {
    const FaultList& whole = selection_.list.faults;
    const std::vector<std::uint32_t> firsts = subject_->equivalents(whole);
    if (!options_.shard) {
      for (std::uint32_t n = 0; n < firsts.size(); ++n) is_first_.push_back(firsts[n] == n);
      return;
    }
    const std::span<const std::string> classes = subject_->faults().classes();
    record_.whole = {whole.size(), selection_.candidates, {classes.begin(), classes.end()}};
    record_.hashes.universe = hash_universe(subject_->faults(), whole);
    const std::vector<std::uint32_t> positions = options_.shard->positions(whole.size());
    for (const std::uint32_t position : positions) {
      if (!firsts.empty()) is_first_.push_back(firsts[position] == position);
    }
    selection_.list = keep_only(selection_.list, positions);
  }

  // The program's own bytes stand for its version, which a rebuild need not change. A design's
  // tests count too, since Verilog may include files that were never named.
  [[nodiscard]] std::string identify() const {
    RunRecord decisive = record_;
    decisive.options.recording = {};
    decisive.options.threads = 1;
    decisive.options.simd.reset();
    decisive.options.cross_check = 0;
    decisive.seconds = {};
    decisive.tally.newly_detected.resize(decisive.tests.size());
    if (options_.design) decisive.hashes.tests = subject_->hash_tests();
    return sha256(format_summary(decisive) + sha256(read_file_bytes("/proc/self/exe")));
  }

  void simulate() {
    CampaignOptions options = campaign_options("simulating");
    options.counts = &counts_;
    if (const std::optional<std::string>& out = options_.recording.out) {
      progress_.emplace(
          *out, [this] { return identify(); }, counts_, listener_.notify);
      options.checkpoints = &progress_->pass(0);
    }
    const Stopwatch watch;
    verdicts_ = subject_->run(selection_.list.faults, options);
    if (record_.leaves_out_outputs()) {
      if (progress_) options.checkpoints = &progress_->pass(1);
      is_uncertain_ =
          find_uncertain(verdicts_, subject_->run_seeing_all(selection_.list.faults, options));
    }
    if (record_.is_scrubbed()) {
      if (progress_) options.checkpoints = &progress_->pass(record_.leaves_out_outputs() ? 2 : 1);
      late_statuses_ = subject_->run_late(selection_.list.faults, verdicts_, options);
    }
    record_.seconds.simulate = watch.seconds() + (progress_ ? progress_->earlier_seconds() : 0);
    if (options.engine == kCompiledEngine) record_.compiled = counts_.compiled;
    if (options.engine == kPackedEngine) record_.kernels = counts_.kernels;
  }

  void evaluate() {
    const FaultList& faults = selection_.list.faults;
    record_.tally = tally_verdicts(subject_->faults(), faults, verdicts_, record_.tests.size(),
                                   record_.alarm_window());
    for (std::size_t n = 0; n < is_uncertain_.size(); ++n) {
      if (is_uncertain_[n]) record_.tally.uncertain.add(verdicts_[n]);
    }
    record_.tally.persistent = std::ranges::count(late_statuses_, Status::Detected);
    record_.tally.possibly_persistent =
        std::ranges::count(late_statuses_, Status::PossiblyDetected);
    for (std::size_t n = 0; n < is_first_.size(); ++n) {
      if (is_first_[n] && record_.design) record_.design->collapsed.add(verdicts_[n]);
    }
    record_.estimate = estimate_of(record_, selection_.candidates);
    if (options_.cross_check == 0) return;
    CampaignOptions reference = campaign_options("cross-checking");
    reference.engine = kReferenceEngine;
    record_.cross_check = cross_check(
        subject_->faults(), record_.test_names(), faults, verdicts_, options_.engine,
        options_.shard.value_or(Shard()).share_of(options_.cross_check), options_.faults.seed,
        [&](const FaultList& drawn) { return subject_->run(drawn, reference); });
  }

  void write_files() {
    if (OutputFolder* const folder = writer_.folder())
      subject_->write_files(campaign_options("writing"), *folder);
    writer_.start_faults(record_);
    FaultHashes hashes;
    tbb::parallel_invoke(
        [&] { record_.hashes.tests = subject_->hash_tests(); },
        [&] {
          hashes = write_faults_csv(
              subject_->faults(), selection_.list, verdicts_, record_.test_names(),
              {record_.has_alarms(), record_.leaves_out_outputs() ? &is_uncertain_ : nullptr,
               record_.is_scrubbed() ? &late_statuses_ : nullptr},
              [&](std::string_view text) { writer_.add_faults(text); });
        });
    if (!options_.shard) record_.hashes.universe = hashes.universe;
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
      listener_.progress(record_.design && tests == 1
                             ? std::string(activity)
                             : fmt::format("{} TC {} of {}", activity, at.test + 1, tests),
                         (static_cast<double>(at.test) + of_test) / static_cast<double>(tests));
    };
    return options;
  }

  const RunOptions& options_;
  const RunListener& listener_;
  Stopwatch watch_;
  ResultWriter writer_;
  std::unique_ptr<Subject> subject_;
  FaultSelection selection_;
  std::vector<bool> is_first_;  // Of its equivalents. Empty without collapsing.
  EngineCounts counts_;
  std::optional<ProgressFile> progress_;
  std::vector<Verdict> verdicts_;
  std::vector<bool> is_uncertain_;     // Empty unless outputs are left out.
  std::vector<Status> late_statuses_;  // Empty without scrubbing.
  RunRecord record_;
};

}  // namespace

RunRecord run_and_record(const RunOptions& options, const RunListener& listener) {
  RunRecord record;
  on_threads(options.threads, [&] { record = Run(options, listener).execute(); });
  return record;
}

void check_campaign(const RunOptions& options, const RunListener& listener) {
  on_threads(options.threads, [&] { const Run checked(options, listener); });
}

}  // namespace fabfault
