#include "jobs/slurm_client.h"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <optional>
#include <string_view>
#include <utility>

#include "support/error.h"
#include "support/process/environment.h"
#include "support/process/shell.h"
#include "support/process/subprocess.h"
#include "support/text/text.h"

namespace fabfault {
namespace {

constexpr const char* kSlurmPackage = "slurm-client";

struct ReservedOption {
  std::string_view name;
  std::string_view reason;
};

constexpr std::string_view kSetsItself = "which submit sets itself";
constexpr std::string_view kKeepsLogs = "but submit keeps the logs in shards/ under --out";
constexpr std::string_view kGivesNoJob = "with which submit would get no job's number";
constexpr std::array<ReservedOption, 14> kReservedOptions = {
    {{"array", kSetsItself},
     {"dependency", kSetsItself},
     {"job-name", kSetsItself},
     {"parsable", kSetsItself},
     {"wrap", "which would replace the job's script"},
     {"wait", "which would hold up the job that merges; submit has its own --wait"},
     {"output", kKeepsLogs},
     {"error", kKeepsLogs},
     {"open-mode", kKeepsLogs},
     {"quiet", kGivesNoJob},
     {"test-only", kGivesNoJob},
     {"help", kGivesNoJob},
     {"usage", kGivesNoJob},
     {"version", kGivesNoJob}}};

// These stand for reserved options that a command line of ours leaves out. The other SBATCH_
// variables give the account, the partition and the like, which the user does want.
constexpr std::array<std::string_view, 3> kIgnoredSbatchVariables = {"SBATCH_ARRAY_INX",
                                                                     "SBATCH_ERROR", "SBATCH_WAIT"};

// The variables of squeue and scancel are filters, which would hide our own jobs.
void remove_slurm_variables() {
  std::vector<std::string> names(kIgnoredSbatchVariables.begin(), kIgnoredSbatchVariables.end());
  for (char** entry = environ; *entry != nullptr; ++entry) {
    const std::string_view name = split(*entry, '=').front();
    if (name.starts_with("SQUEUE_") || name.starts_with("SCANCEL_") ||
        name.starts_with("SCONTROL_"))
      names.emplace_back(name);
  }
  for (const std::string& name : names) ::unsetenv(name.c_str());
}

std::vector<std::string> slurm_command(const std::string& program, std::string_view clusters,
                                       const std::vector<std::string>& arguments) {
  std::vector<std::string> command = {program};
  if (!clusters.empty()) command.push_back(fmt::format("--clusters={}", clusters));
  command.insert(command.end(), arguments.begin(), arguments.end());
  return command;
}

// In what `scontrol show config` prints, a parameter is "Name = 5", or "name=5" within a list.
std::optional<std::uint64_t> slurm_parameter(std::string_view configuration,
                                             std::string_view name) {
  const std::size_t at = to_lower(configuration).find(to_lower(name));
  if (at == std::string_view::npos) return std::nullopt;
  const std::string_view rest = configuration.substr(at);
  const std::string_view item = rest.substr(0, rest.find_first_of(",\n"));
  return parse_unsigned(trim(split(item, '=').back()));
}

}  // namespace

SlurmClient::SlurmClient(const std::vector<std::string>& user_options, bool sets_processors,
                         Listener warn)
    : warn_(std::move(warn)) {
  remove_slurm_variables();
  // sbatch reads both variables and squeue only one, so every command gets them as an option.
  for (const char* name : {"SBATCH_CLUSTERS", "SLURM_CLUSTERS"}) {
    if (const auto value = environment_variable(name)) clusters_ = *value;
  }
  for (const std::string& option : user_options) add_user_option(option, sets_processors);
}

void SlurmClient::add_user_option(const std::string& option, bool sets_processors) {
  const std::string_view name = split(option, '=').front();
  if (name.empty() || name.starts_with('-')) {
    throw InputError(fmt::format(
        "--sbatch takes a long option without its dashes, such as time=60, not {}", quote(option)));
  }
  // sbatch takes the start of an option's name for the option.
  const auto refuse_if_it_is = [&](const ReservedOption& reserved) {
    if (!reserved.name.starts_with(name)) return;
    throw InputError(fmt::format("--sbatch {} stands for sbatch's --{}, {}", quote(option),
                                 reserved.name, reserved.reason));
  };
  for (const ReservedOption& reserved : kReservedOptions) refuse_if_it_is(reserved);
  if (sets_processors) refuse_if_it_is({"cpus-per-task", "which --threads sets"});
  if (name != "clusters" && name != "cluster") {
    user_options_.push_back("--" + option);
  } else if (option.size() > name.size() + 1) {
    clusters_ = option.substr(name.size() + 1);
  } else {
    throw InputError(fmt::format("--sbatch {} names no cluster", quote(option)));
  }
}

std::string SlurmClient::ask(const std::vector<std::string>& command,
                             const std::string& input) const {
  const SubprocessResult result = run_subprocess({command, kSlurmPackage, {}, input});
  if (!result.succeeded())
    throw ResourceError(fmt::format("{} failed: {}", command.front(), trim(result.errors)));
  for (const std::string_view line : split(result.errors, '\n')) {
    if (!trim(line).empty()) warn_(std::string(line));
  }
  return std::string(trim(result.output));
}

SlurmJob SlurmClient::submit(const std::vector<std::string>& options, const std::string& cluster,
                             const std::string& script) const {
  std::vector<std::string> command =
      slurm_command("sbatch", cluster.empty() ? clusters_ : cluster, options);
  command.emplace_back("--parsable");
  // The user's options come last, so that one which lacks its value cannot take ours for it.
  command.insert(command.end(), user_options_.begin(), user_options_.end());
  const std::string answer = ask(command, script);
  // A site's plug-in may print lines of its own before the last, which is "ID" or "ID;CLUSTER".
  const std::vector<std::string_view> parts = split(split(answer, '\n').back(), ';');
  if (!parse_unsigned(parts.front()))
    throw ResourceError(fmt::format("sbatch gave no job's number, but {}", quote(answer)));
  const bool names_cluster = parts.size() > 1 && !clusters_.empty();
  return {std::string(parts.front()), std::string(names_cluster ? parts[1] : "")};
}

void SlurmClient::cancel(const SlurmJob& job) const {
  const SubprocessResult result =
      run_subprocess({slurm_command("scancel", job.cluster, {job.id}), kSlurmPackage});
  if (!result.succeeded())
    warn_(fmt::format("job {} could not be cancelled: {}", job.id, trim(result.errors)));
}

bool SlurmClient::has_jobs_named(const std::string& name) const {
  const std::string answer = ask(
      slurm_command("squeue", clusters_, {"--noheader", "--all", "--name=" + name, "--format=%i"}));
  // Each cluster has a heading, even if it has no jobs.
  const std::vector<std::string_view> lines = split(answer, '\n');
  return std::any_of(lines.begin(), lines.end(), [](std::string_view line) {
    return !trim(line).empty() && !line.starts_with("CLUSTER:");
  });
}

std::uint64_t SlurmClient::largest_array() const {
  std::uint64_t largest = UINT64_MAX;
  for (const std::string_view cluster : split(clusters_, ',')) {
    // scontrol speaks to one cluster at a time, so the local one has to stand for "all".
    const std::string configuration =
        ask(slurm_command("scontrol", cluster == "all" ? "" : cluster, {"show", "config"}));
    const std::optional<std::uint64_t> size = slurm_parameter(configuration, "MaxArraySize");
    if (!size) throw ResourceError("'scontrol show config' does not give MaxArraySize");
    largest = std::min(
        {largest, *size, slurm_parameter(configuration, "max_array_tasks").value_or(*size)});
  }
  if (largest == 0) {
    throw ResourceError(
        "this Slurm allows no job arrays; queue a job with --shard for each part, and merge them");
  }
  return largest;
}

std::string SlurmClient::command_to_cancel(const std::string& name) const {
  return shell_line(slurm_command("scancel", clusters_, {"--name", name}));
}

}  // namespace fabfault
