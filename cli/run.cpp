// The commands run, grade and merge.
#include "cli/run.h"

#include "cli/console.h"
#include "cli/interruption.h"
#include "cli/run_options.h"
#include "jobs/merge.h"
#include "jobs/progress_file.h"
#include "jobs/recorded_run.h"
#include "report/gates.h"
#include "report/terminal.h"

namespace fabfault {
namespace {

ExitStatus run_and_print(const RunOptions& options) {
  const std::optional<std::string>& out = options.recording.out;
  advise_on_interruption([out] {
    return out ? describe_saved_progress(*out)
               : "nothing is saved; a campaign with --out DIR can resume";
  });
  const auto notify = [](const std::string& message) { print_message("note", message); };
  return conclude_campaign(run_and_record(options, {print_warning, show_progress, notify}));
}

ExitStatus run(const Arguments& arguments) {
  return run_and_print(parse_run(arguments));
}

ExitStatus grade(const Arguments& arguments) {
  return run_and_print(parse_grade(arguments));
}

ExitStatus merge(const Arguments& arguments) {
  if (!arguments.has("DIR")) throw InputError("name the folders of the shards");
  Recording recording = parse_recording(arguments);
  recording.out = arguments.required("--out");
  return conclude_campaign(merge_shards(arguments.texts("DIR"), recording));
}

}  // namespace

ExitStatus conclude_campaign(const RunRecord& record) {
  print_result(format_result(record));
  if (record.cross_check) {
    for (const std::string& mismatch : record.cross_check->mismatches)
      print_message("engines disagree", mismatch);
  }
  if (record.engines_disagree()) return ExitStatus::Internal;
  if (const std::optional<std::string> cause = missed_gate(record)) {
    print_message("gate missed", *cause);
    return ExitStatus::GateMissed;
  }
  return ExitStatus::Success;
}

Command run_command() {
  return {"run", "Inject faults into a device under test, and report the coverage",
          fabric_option_list() + campaign_option_list(), run};
}

Command grade_command() {
  return {"grade", "Inject faults into your own design, and report the coverage of your vectors",
          design_option_list() + Options{flip_option()} + campaign_option_list(), grade};
}

Command merge_command() {
  return {"merge", "Join the shards of a campaign",
          Options{{"DIR", "DIR", "The folder of each shard", true}} + recording_option_list(),
          merge};
}

}  // namespace fabfault
