#include "jobs/slurm.h"

#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <span>
#include <thread>

#include "report/summary_json.h"
#include "support/bytes/sha256.h"
#include "support/error.h"
#include "support/files/file_bytes.h"
#include "support/files/output_folder.h"
#include "support/process/shell.h"
#include "support/text/text.h"

namespace fabfault {
namespace {

constexpr const char* kCollectorStatus = "merge.status";
constexpr const char* kCollectorOutput = "merge.out";
constexpr const char* kCollectorErrors = "merge.err";
constexpr double kLongestPollSeconds = 30;
constexpr int kMostFailedPolls = 20;

// An array takes the shards whose numbers differ only in their last digits, as many digits as fit
// in `largest_array`. Slurm can then name each task's log after its shard, though it cannot add.
std::vector<ArrayPlan> plan_arrays(const std::vector<std::uint64_t>& shards,
                                   std::uint64_t largest_array) {
  std::uint64_t size = 1;
  int digits = 0;
  for (; size <= largest_array / 10; size *= 10) ++digits;
  std::vector<ArrayPlan> arrays;
  for (const std::uint64_t shard : shards) {
    const std::uint64_t base = shard - shard % size;
    if (arrays.empty() || arrays.back().base != base) {
      arrays.push_back({base,
                        {},
                        digits == 0 ? fmt::format("{}.log", base)
                        : base == 0 ? "%a.log"
                                    : fmt::format("{}%{}a.log", base / size, digits)});
    }
    arrays.back().tasks.push_back(shard - base);
  }
  return arrays;
}

// In the name of a log, sbatch gives '%' a meaning, and has no way to spell '\'.
std::optional<std::string> as_slurm_pattern(const std::filesystem::path& path) {
  std::string pattern;
  for (const char c : std::filesystem::absolute(path).string()) {
    if (c == '\\') return std::nullopt;
    pattern.append(c == '%' ? 2 : 1, c);
  }
  return pattern;
}

// Slurm's message comes before the last line if the program answers its signal with one of its own.
std::string end_of_log(const std::filesystem::path& log) {
  constexpr std::size_t kLines = 2;
  std::error_code missing;
  if (!std::filesystem::is_regular_file(log, missing)) return "";
  const std::string text = read_file_bytes(log);
  const std::vector<std::string_view> lines = split(trim(text), '\n');
  return fmt::to_string(fmt::join(std::span(lines).last(std::min(kLines, lines.size())), " | "));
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

SlurmCampaign::SlurmCampaign(SlurmRequest request, SlurmClient::Listener warn)
    : request_(std::move(request)),
      warn_(std::move(warn)),
      slurm_(request_.sbatch_options, request_.threads.has_value(), warn_) {
  const std::filesystem::path folder =
      std::filesystem::weakly_canonical(std::filesystem::absolute(work_folder()));
  job_name_ = "fabfault-" + sha256(folder.string()).substr(0, 8);
}

void SlurmCampaign::start_anew() const {
  if (slurm_.has_jobs_named(job_name_)) {
    throw ResourceError(fmt::format("{}: jobs for this folder are still queued; wait, or run '{}'",
                                    request_.out.string(), command_to_cancel()));
  }
  if (!as_slurm_pattern(work_folder()))
    warn_(
        "the logs will lack Slurm's own messages, since it cannot write to a path with a "
        "backslash");
  OutputFolder folder(work_folder());
  for (const char* name : {kCollectorStatus, kCollectorOutput, kCollectorErrors})
    folder.add_file(name, "");
  folder.commit();
  for (const std::filesystem::path shard : shard_folders()) {
    std::error_code error;
    if (!std::filesystem::exists(shard / kSummaryFile, error)) continue;
    OutputFolder(shard).check_name(std::string(kSummaryFile));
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

std::string SlurmCampaign::end_of_shard_log(std::uint64_t shard) const {
  return end_of_log(work_folder() / fmt::format("{}.log", shard));
}

// The scripts open their logs themselves, which works for any path. Slurm appends its own messages,
// such as that of a time limit, to the same files.
SlurmJob SlurmCampaign::sbatch(std::vector<std::string> options, const std::string& log,
                               const std::string& cluster, const std::string& body) const {
  const std::optional<std::string> folder = as_slurm_pattern(work_folder());
  options.insert(options.end(), {"--job-name=" + job_name_, "--open-mode=append",
                                 "--output=" + (folder ? *folder + '/' + log : "/dev/null")});
  return slurm_.submit(
      options, cluster,
      fmt::format("#!/bin/sh\ncd {} || exit 3\nprogram={}\nwork={}\n{}",
                  shell_word(std::filesystem::current_path().string()),
                  shell_word(std::filesystem::read_symlink("/proc/self/exe").string()),
                  shell_word(work_folder().string()), body));
}

// SLURM_CPUS_ON_NODE is what the task got. SLURM_CPUS_PER_TASK is only what was asked for, and may
// be left over from a job in which submit itself ran.
SlurmJob SlurmCampaign::submit_array(const ArrayPlan& array, const std::string& cluster) const {
  std::vector<std::string> options = {"--array=" + as_ranges(array.tasks)};
  if (request_.threads) options.push_back(fmt::format("--cpus-per-task={}", *request_.threads));
  return sbatch(options, array.log, cluster,
                fmt::format("index=$(({} + SLURM_ARRAY_TASK_ID))\n"
                            "exec \"$program\" {} --threads \"$SLURM_CPUS_ON_NODE\" "
                            "--shard \"$index/{}\" --out \"$work/$index\" "
                            ">>\"$work/$index.log\" 2>&1\n",
                            array.base, shell_line(request_.shard_words), request_.shards));
}

SubmittedJobs SlurmCampaign::submit(const std::vector<std::uint64_t>& shards,
                                    std::uint64_t round) const {
  SubmittedJobs jobs;
  // A job can wait only for those of its own cluster, so all follow the first.
  std::string cluster;
  try {
    for (const ArrayPlan& array : plan_arrays(shards, slurm_.largest_array())) {
      const SlurmJob job = submit_array(array, cluster);
      jobs.arrays.push_back(job.id);
      cluster = job.cluster;
    }
    const std::string body = fmt::format(
        "\"$program\" {} --round {} >>\"$work/{}\" 2>>\"$work/{}\"\n"
        "status=$?\necho $status >\"$work/{}\"\nexit $status\n",
        shell_line(request_.collector_words), round, kCollectorOutput, kCollectorErrors,
        kCollectorStatus);
    const std::string after = fmt::format("--dependency=afterany:{}", fmt::join(jobs.arrays, ":"));
    jobs.collector = sbatch({after}, kCollectorErrors, cluster, body).id;
  } catch (const ResourceError&) {
    for (const std::string& id : jobs.arrays) slurm_.cancel({id, cluster});
    throw;
  }
  return jobs;
}

SlurmCampaign::Ending SlurmCampaign::wait() const {
  int failed_polls = 0;
  for (double pause = 0.5;; pause = std::min(1.1 * pause, kLongestPollSeconds)) {
    std::this_thread::sleep_for(std::chrono::duration<double>(pause));
    try {
      if (!slurm_.has_jobs_named(job_name_)) break;
      failed_polls = 0;
    } catch (const ResourceError&) {
      // A busy controller times out now and then.
      if (++failed_polls == kMostFailedPolls) throw;
    }
  }
  const std::optional<std::uint64_t> status =
      parse_unsigned(trim(read_file_bytes(work_folder() / kCollectorStatus)));
  if (!status) {
    const std::string last = end_of_log(work_folder() / kCollectorErrors);
    throw ResourceError(
        fmt::format("the jobs ended before the merge; see {}{}", work_folder().string(),
                    last.empty() ? "" : ", where the merge's log ends with: " + last));
  }
  return {static_cast<int>(*status), read_file_bytes(work_folder() / kCollectorOutput),
          read_file_bytes(work_folder() / kCollectorErrors)};
}

}  // namespace fabfault
