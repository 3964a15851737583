#include "jobs/slurm.h"

#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <thread>

#include "report/summary_json.h"
#include "support/error.h"
#include "support/file_bytes.h"
#include "support/output_folder.h"
#include "support/sha256.h"
#include "support/shell.h"
#include "support/subprocess.h"
#include "support/text.h"

namespace fabfault {
namespace {

constexpr const char* kCollectorStatus = "merge.status";
constexpr const char* kCollectorOutput = "merge.out";
constexpr const char* kCollectorErrors = "merge.err";
constexpr double kLongestPollSeconds = 30;
constexpr int kMostFailedPolls = 20;

std::string ask_slurm(const std::vector<std::string>& arguments, const std::string& input = "") {
  const SubprocessResult result = run_subprocess({arguments, "slurm-client", {}, input});
  if (result.succeeded()) return std::string(trim(result.output));
  throw ResourceError(fmt::format("{} failed: {}", arguments.front(), trim(result.errors)));
}

// As 1-3,7, since a list of every number can be too long for an argument.
std::string as_ranges(const std::vector<std::uint64_t>& numbers) {
  std::string text;
  for (std::size_t first = 0, last = 0; first < numbers.size(); first = ++last) {
    while (last + 1 < numbers.size() && numbers[last + 1] == numbers[last] + 1) ++last;
    text += fmt::format("{}{}-{}", first == 0 ? "" : ",", numbers[first], numbers[last]);
  }
  return text;
}

}  // namespace

SlurmCampaign::SlurmCampaign(SlurmRequest request) : request_(std::move(request)) {
  const std::filesystem::path folder =
      std::filesystem::weakly_canonical(std::filesystem::absolute(work_folder()));
  job_name_ = "fabfault-" + sha256(folder.string()).substr(0, 8);
}

void SlurmCampaign::start_anew() const {
  if (has_jobs()) {
    throw ResourceError(
        fmt::format("{}: jobs for this folder are still queued; wait, or run "
                    "'scancel --name {}'",
                    request_.out.string(), job_name_));
  }
  OutputFolder folder(work_folder());
  for (const char* name : {kCollectorStatus, kCollectorOutput, kCollectorErrors})
    folder.add_file(name, "");
  folder.commit();
  for (const std::filesystem::path shard : shard_folders()) {
    std::error_code error;
    std::filesystem::remove(shard / kSummaryFile, error);
    if (error) throw InputError({shard.string()}, "cannot be cleared: " + error.message());
  }
}

std::vector<std::string> SlurmCampaign::shard_folders() const {
  std::vector<std::string> folders;
  for (std::uint64_t index = 1; index <= request_.shards; ++index)
    folders.push_back(work_folder() / std::to_string(index));
  return folders;
}

std::vector<std::uint64_t> SlurmCampaign::unfinished() const {
  std::vector<std::uint64_t> indices;
  for (std::uint64_t index = 1; index <= request_.shards; ++index) {
    std::error_code ignored;
    if (!std::filesystem::exists(work_folder() / std::to_string(index) / kSummaryFile, ignored))
      indices.push_back(index);
  }
  return indices;
}

// The scripts open their own logs, because sbatch gives '%' and '\' in a path a meaning.
std::string SlurmCampaign::sbatch(std::vector<std::string> options, const std::string& body) const {
  options.insert(options.begin(), request_.sbatch_options.begin(), request_.sbatch_options.end());
  options.insert(options.begin(), {"sbatch", "--output=/dev/null"});
  options.insert(options.end(), {"--parsable", "--job-name=" + job_name_});
  const std::string answer = ask_slurm(
      options, fmt::format("#!/bin/sh\ncd {} || exit 3\nprogram={}\nwork={}\n{}",
                           shell_word(std::filesystem::current_path().string()),
                           shell_word(std::filesystem::read_symlink("/proc/self/exe").string()),
                           shell_word(work_folder().string()), body));
  return answer.substr(0, answer.find(';'));
}

SubmittedJobs SlurmCampaign::submit(const std::vector<std::uint64_t>& shards,
                                    std::uint64_t round) const {
  std::vector<std::string> options = {"--array=" + as_ranges(shards)};
  if (request_.threads) options.push_back(fmt::format("--cpus-per-task={}", *request_.threads));
  SubmittedJobs jobs;
  jobs.array =
      sbatch(options, fmt::format("index=$SLURM_ARRAY_TASK_ID\n"
                                  "exec \"$program\" {} --threads \"${{SLURM_CPUS_PER_TASK:-1}}\" "
                                  "--shard \"$index/{}\" --out \"$work/$index\" "
                                  ">>\"$work/$index.log\" 2>&1\n",
                                  shell_line(request_.shard_words), request_.shards));
  try {
    jobs.collector =
        sbatch({"--dependency=afterany:" + jobs.array},
               fmt::format("\"$program\" {} --round {} >>\"$work/{}\" 2>>\"$work/{}\"\n"
                           "status=$?\necho $status >\"$work/{}\"\nexit $status\n",
                           shell_line(request_.collector_words), round, kCollectorOutput,
                           kCollectorErrors, kCollectorStatus));
  } catch (const ResourceError&) {
    run_subprocess({{"scancel", jobs.array}, "slurm-client"});
    throw;
  }
  return jobs;
}

bool SlurmCampaign::has_jobs() const {
  return !ask_slurm({"squeue", "--noheader", "--all", "--name=" + job_name_, "--format=%i"})
              .empty();
}

SlurmCampaign::Ending SlurmCampaign::wait() const {
  int failed_polls = 0;
  for (double pause = 0.5;; pause = std::min(1.1 * pause, kLongestPollSeconds)) {
    std::this_thread::sleep_for(std::chrono::duration<double>(pause));
    try {
      if (!has_jobs()) break;
      failed_polls = 0;
    } catch (const ResourceError&) {
      // A busy controller times out now and then.
      if (++failed_polls == kMostFailedPolls) throw;
    }
  }
  const std::optional<std::uint64_t> status =
      parse_unsigned(trim(read_file_bytes(work_folder() / kCollectorStatus)));
  if (!status)
    throw ResourceError("the jobs ended before the merge; see " + work_folder().string());
  return {static_cast<int>(*status), read_file_bytes(work_folder() / kCollectorOutput),
          read_file_bytes(work_folder() / kCollectorErrors)};
}

}  // namespace fabfault
