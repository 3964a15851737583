// The commands diff and dashboard.
#include <fmt/format.h>

#include "cli/console.h"
#include "cli/run_options.h"
#include "report/format.h"
#include "report/pages/dashboard.h"
#include "report/results/comparison_report.h"
#include "report/results/result_folder.h"

namespace fabfault {
namespace {

RunRecord read_whole_campaign(const std::string& folder) {
  RunRecord record = read_summary(folder);
  if (record.options.shard)
    throw InputError({folder}, "holds only a shard; merge the shards first");
  return record;
}

ExitStatus diff(const Arguments& arguments) {
  if (!arguments.has("NEW")) throw InputError("name two result folders, OLD and NEW");
  const ChangeGate gate{arguments.number("--max-new-escapes", 0).value_or(0),
                        arguments.has("--allow-changed-universe")};
  std::optional<OutputFolder> folder;
  if (const auto out = arguments.text("--out")) {
    folder.emplace(*out);
    for (const char* name : {"diff.csv", "diff.md", "diff.xml"}) folder->check_name(name);
  }
  const RunRecord before = read_whole_campaign(arguments.required("OLD"));
  const RunRecord after = read_whole_campaign(arguments.required("NEW"));
  const FaultsFile old_file(arguments.required("OLD"), before);
  const FaultsFile new_file(arguments.required("NEW"), after);
  const ComparedRuns runs{before, after,
                          compare_rows(before, old_file.rows(), after, new_file.rows()), gate};
  if (folder) write_comparison(runs, *folder);
  print_result(format_comparison(runs));
  if (const std::optional<std::string> cause = runs.distrust()) {
    print_message("error", *cause);
    return ExitStatus::Internal;
  }
  ExitStatus status = ExitStatus::Success;
  for (const std::optional<std::string>& cause :
       {gate.escapes_missed(runs.comparison), gate.universe_missed(runs.comparison)}) {
    if (!cause) continue;
    print_message("gate missed", *cause);
    status = ExitStatus::GateMissed;
  }
  return status;
}

ExitStatus dashboard(const Arguments& arguments) {
  const std::string out = arguments.required("--out");
  const UtcTime now = parse_date(arguments).value_or(utc_now());
  const Store store(arguments.required("--store"), Store::Access::Read);
  OutputFolder folder(out);
  const std::string table = write_dashboard(store, now, folder);
  print_result(
      fmt::format("{}\nOpen {}\n", table, printable((folder.path() / "index.html").string())));
  return ExitStatus::Success;
}

}  // namespace

Command diff_command() {
  return {"diff",
          "List the faults that newly escape or are newly detected, and gate on them",
          {{"OLD", "DIR", "The earlier results"},
           {"NEW", "DIR", "The later results"},
           {"--max-new-escapes", "N", "Exit with status 1 if more newly escape (default: 0)"},
           {"--allow-changed-universe", "", "Do not exit with status 1 if faults have left"},
           {"--out", "DIR", "Write diff.csv, diff.md and the JUnit file diff.xml to this folder"}},
          diff};
}

Command dashboard_command() {
  return {"dashboard",
          "Build a static site from the history in a store",
          {{"--store", "FILE", "The store"},
           {"--out", "DIR", "The folder of the site"},
           {"--date", "DATE", "Count missing nights up to this time, not up to now"}},
          dashboard};
}

}  // namespace fabfault
