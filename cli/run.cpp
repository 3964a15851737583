#include "cli/command.h"
#include "cli/console.h"
#include "cli/run_options.h"
#include "fabric/catalog.h"
#include "report/recorded_run.h"
#include "report/terminal.h"

namespace fabfault {
namespace {

ExitStatus run(const Arguments& arguments) {
  const Device device = make_device(arguments.required("--device"));
  const RunRecord record =
      run_and_record(device, parse_run_options(device, arguments), {print_warning, show_progress});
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

}  // namespace

Command run_command() {
  return {"run", "Inject faults into a device under test, and report the coverage",
          run_option_list(), run};
}

}  // namespace fabfault
