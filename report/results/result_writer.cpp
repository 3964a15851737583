#include "report/results/result_writer.h"

#include <array>

#include "report/faults_csv.h"
#include "report/pages/report_page.h"
#include "report/results/ci_files.h"
#include "report/summary_json.h"
#include "support/error.h"

namespace fabfault {
namespace {

constexpr std::string_view kReportFile = "report.html";
constexpr std::string_view kJunitFile = "junit.xml";
constexpr std::string_view kMarkdownFile = "summary.md";
constexpr std::string_view kBadgeFile = "badge.svg";
constexpr std::array kResultFiles = {kFaultsFile,   kResponsesFile, kReportFile, kJunitFile,
                                     kMarkdownFile, kBadgeFile,     kSummaryFile};

void refuse_replacing(const OutputFolder& folder, const std::string& kept) {
  for (const std::string_view name : kResultFiles) {
    std::error_code missing;
    if (std::filesystem::equivalent(kept, folder.path() / name, missing))
      throw InputError({kept}, "the results would replace this file; write them elsewhere");
  }
}

}  // namespace

ResultWriter::ResultWriter(const Recording& recording, std::span<const std::string> inputs) {
  if (recording.out) {
    folder_ = std::make_unique<OutputFolder>(*recording.out);
    folder_->claim();
    for (const std::string& input : inputs) refuse_replacing(*folder_, input);
    for (const std::string_view name : kResultFiles) {
      if (name != kResponsesFile) folder_->check_name(std::string(name));
    }
  }
  if (!recording.store) return;
  store_ = std::make_unique<Store>(*recording.store, Store::Access::Write);
  if (folder_) refuse_replacing(*folder_, *recording.store);
}

void ResultWriter::expect_responses() {
  if (folder_) folder_->check_name(std::string(kResponsesFile));
}

void ResultWriter::start_faults(const RunRecord& record) {
  if (!folder_) return;
  survey_.emplace(record);
  folder_->start_file(std::string(kFaultsFile));
}

void ResultWriter::add_faults(std::string_view text) {
  if (folder_) folder_->write(text);
  if (!std::exchange(has_header_, true)) return;
  ResultRow row;
  for (ResultRows rows(text); rows.next(row);) {
    if (survey_) survey_->add(row);
    if (store_) blocks_.add(row);
  }
}

void ResultWriter::finish(RunRecord& record) {
  record.time = record.options.recording.date.value_or(utc_now());
  if (folder_ && survey_) {
    folder_->add_file(std::string(kReportFile), format_report_page(record, *survey_));
    folder_->add_file(std::string(kJunitFile),
                      format_junit(record.title(), record.seconds.total, checks_of(record)));
    folder_->add_file(std::string(kMarkdownFile), format_markdown(record));
    folder_->add_file(std::string(kBadgeFile), format_badge(record));
    folder_->add_file(std::string(kSummaryFile), format_summary(record));
    // Only a design has responses, so these are another campaign's.
    if (!record.design) folder_->remove_own_file(std::string(kResponsesFile));
    folder_->commit();
  }
  if (store_) store_->add_campaign(record, blocks_.finish());
}

}  // namespace fabfault
