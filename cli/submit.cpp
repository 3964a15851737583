#include <fmt/format.h>

#include <algorithm>
#include <span>

#include "cli/console.h"
#include "cli/interruption.h"
#include "cli/run.h"
#include "cli/run_options.h"
#include "jobs/merge.h"
#include "jobs/recorded_run.h"
#include "jobs/slurm.h"
#include "report/format.h"
#include "support/text/text.h"

namespace fabfault {
namespace {

constexpr std::uint64_t kDefaultRetries = 2;

Options own_submit_options() {
  return {Option{"--shards", "N", "The number of array tasks"}.excluding({"--shard"}),
          {"--retries", "N", "How often to resubmit the shards that failed (default: 2)"},
          {"--sbatch", "NAME=VALUE", "An option for sbatch, such as time=2:00:00", true},
          {"--wait", "", "Wait for the merge, and print its result and exit with its status"},
          {"--round", "N", "Set by submit itself, for the job that merges or resubmits"}};
}

// Appends the options that were given, as words.
void add_given(const Arguments& arguments, Options options, const Options& except,
               std::vector<std::string>& words) {
  for (const Option& left_out : except)
    std::erase_if(options, [&](const Option& option) { return option.name == left_out.name; });
  for (const Option& option : options) {
    for (const std::string& value : arguments.texts(option.name)) {
      if (option.name.starts_with('-')) {
        words.push_back(option.name + '=' + value);
      } else {
        words.push_back(value.starts_with('-') ? "./" + value : value);
      }
    }
  }
}

SlurmRequest parse_slurm_request(const Arguments& arguments, const Command& campaign) {
  SlurmRequest request{arguments.number("--shards", 1, kMostShards).value_or(0),
                       arguments.required("--out"), arguments.number("--threads", 1)};
  if (request.shards == 0) throw InputError("--shards is required");
  request.sbatch_options = arguments.texts("--sbatch");
  request.shard_words = {campaign.name};
  add_given(arguments, campaign.options, recording_option_list() + Options{threads_option()},
            request.shard_words);
  request.collector_words = {"submit", campaign.name};
  add_given(arguments, campaign.options + own_submit_options(), {{"--wait"}, {"--round"}},
            request.collector_words);
  return request;
}

Command campaign_to_submit(const Arguments& arguments) {
  const std::string name = arguments.text("COMMAND").value_or("");
  if (name != "run" && name != "grade") throw InputError("name run or grade, with its arguments");
  const Options of_grade = design_option_list() + Options{flip_option()};
  for (const Option& option :
       name == "run" ? of_grade - fabric_option_list() : fabric_option_list() - of_grade) {
    if (arguments.has(option.name)) throw InputError(name + " does not take " + option.name);
  }
  return name == "run" ? run_command() : grade_command();
}

ExitStatus collect_shards(const Arguments& arguments, const SlurmCampaign& campaign,
                          std::uint64_t round) {
  const std::vector<std::uint64_t> missing = campaign.unfinished();
  if (missing.empty())
    return conclude_campaign(merge_shards(campaign.shard_folders(), parse_recording(arguments)));
  const std::string which = fmt::format(
      "{} {} did not finish", missing.size() == 1 ? "shard" : "shards", fmt::join(missing, ", "));
  // Many shards mostly fail for one cause.
  constexpr std::size_t kMostLogsQuoted = 5;
  for (const std::uint64_t shard :
       std::span(missing).first(std::min(missing.size(), kMostLogsQuoted))) {
    const std::string message = campaign.end_of_shard_log(shard);
    if (!message.empty())
      print_warning(fmt::format("the log of shard {} ends with: {}", shard, message));
  }
  if (round > arguments.number("--retries", 0).value_or(kDefaultRetries)) {
    throw ResourceError(fmt::format("{} in {}; the logs are in {}", which,
                                    counted(round, "attempt"), campaign.work_folder().string()));
  }
  print_warning(fmt::format("{}; resubmitted as job {}", which,
                            fmt::join(campaign.submit(missing, round + 1).arrays, ", ")));
  // Not a success, or a later collector that is killed would leave that as the last word.
  return ExitStatus::CouldNotFinish;
}

ExitStatus wait_for_merge(const SlurmCampaign& campaign) {
  advise_on_interruption("the jobs go on; '" + campaign.command_to_cancel() + "' ends them");
  const SlurmCampaign::Ending ending = campaign.wait();
  print_result(ending.output);
  for (const std::string_view line : split(ending.errors, '\n')) {
    if (!line.empty()) print_message("merge", line.substr(line.starts_with("fabfault: ") ? 10 : 0));
  }
  return ending.status <= static_cast<int>(ExitStatus::Internal)
             ? static_cast<ExitStatus>(ending.status)
             : ExitStatus::CouldNotFinish;
}

ExitStatus submit(const Arguments& arguments) {
  const Command command = campaign_to_submit(arguments);
  const SlurmCampaign campaign(parse_slurm_request(arguments, command), print_warning);
  if (const auto round = arguments.number("--round", 1))
    return collect_shards(arguments, campaign, *round);

  // A mistake should show now, and not after a night in the queue.
  static_cast<void>(arguments.number("--retries", 0));
  check_campaign(command.name == "run" ? parse_run(arguments) : parse_grade(arguments),
                 {print_warning, show_progress});
  campaign.start_anew();
  const SubmittedJobs jobs = campaign.submit(campaign.unfinished(), 1);
  print_result(field("Array job", fmt::to_string(fmt::join(jobs.arrays, ", "))) +
               field("Merge job", jobs.collector) + field("Job name", campaign.job_name()) +
               field("Logs", printable(campaign.work_folder().string())));
  return arguments.has("--wait") ? wait_for_merge(campaign) : ExitStatus::Success;
}

}  // namespace

Command submit_command() {
  return {"submit", "Run a campaign on Slurm, in shards",
          Options{{"COMMAND", "run|grade", "The campaign, followed by its arguments"}} +
              own_submit_options() + fabric_option_list() + design_option_list() +
              Options{flip_option()} + campaign_option_list(),
          submit};
}

}  // namespace fabfault
