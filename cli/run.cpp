#include "cli/command.h"
#include "cli/console.h"
#include "cli/run_options.h"
#include "report/recorded_run.h"
#include "report/terminal.h"

namespace fabfault {
namespace {

ExitStatus run_campaign(const RunOptions& options) {
  const RunRecord record = run_and_record(options, {print_warning, show_progress});
  print_result(format_result(record));
  if (record.cross_check && !record.cross_check->mismatches.empty()) {
    for (const std::string& mismatch : record.cross_check->mismatches) {
      print_message("engines disagree", mismatch);
    }
    return ExitStatus::Internal;
  }
  if (const std::optional<std::string> cause = missed_gate(record)) {
    print_message("gate missed", *cause);
    return ExitStatus::GateMissed;
  }
  return ExitStatus::Success;
}

ExitStatus run(const Arguments& arguments) {
  const FabricOptions fabric = parse_fabric_options(arguments);
  RunOptions options = parse_campaign_options(arguments);
  options.fabric = fabric;
  return run_campaign(options);
}

ExitStatus grade(const Arguments& arguments) {
  const DesignOptions design = parse_design_options(arguments);
  RunOptions options = parse_campaign_options(arguments);
  options.design = design;
  const bool makes_flips = options.faults.kinds && !options.faults.file &&
                           (*options.faults.kinds & kinds_of({FaultKind::Flip})).any();
  if (!design.flip_at.empty() && !makes_flips) {
    throw InputError("--flip-at needs --kinds flip, and no --faults");
  }
  return run_campaign(options);
}

}  // namespace

Command run_command() {
  return {"run", "Inject faults into a device under test, and report the coverage",
          fabric_option_list() + campaign_option_list(), run};
}

Command grade_command() {
  const Options flips = {
      {"--flip-at", "A,B", "With --kinds flip: the cycles of the upsets (default: all)", true}};
  return {"grade", "Inject faults into your own design, and report the coverage of your vectors",
          design_option_list() + flips + campaign_option_list(), grade};
}

}  // namespace fabfault
