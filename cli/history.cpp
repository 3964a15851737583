// The commands diff and dashboard.
#include <fmt/format.h>

#include <deque>

#include "cli/console.h"
#include "cli/run_options.h"
#include "report/format.h"
#include "report/history/gate_state.h"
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
  const FaultsFile new_file(arguments.required("NEW"), after);
  ComparedRuns runs{before, after, {}, gate};
  // The comparisons point into these files' text.
  std::deque<FaultsFile> old_files;
  const auto compare_with = [&](const std::string& old, const RunRecord& record) {
    runs.comparisons.emplace_back(record, after)
        .add_rows(old_files.emplace_back(old, record).rows(), new_file.rows());
  };
  compare_with(arguments.required("OLD"), before);
  for (const std::string& old : arguments.texts("--earlier"))
    compare_with(old, read_whole_campaign(old));
  if (arguments.has("--no-margin")) {
    for (Comparison& comparison : runs.comparisons) comparison.drop_margins();
  }
  if (folder) write_comparison(runs, *folder);
  print_result(format_comparison(runs));
  if (const std::optional<std::string> cause = runs.distrust()) {
    print_message("error", *cause);
    return ExitStatus::Internal;
  }
  ExitStatus status = ExitStatus::Success;
  for (const Check& check : runs.gate_checks()) {
    if (!check.failure) continue;
    print_message("gate missed", *check.failure);
    status = ExitStatus::GateMissed;
  }
  return status;
}

ExitStatus dashboard(const Arguments& arguments) {
  const std::string out = arguments.required("--out");
  const UtcTime now = parse_date(arguments).value_or(utc_now());
  std::optional<Night> night;
  if (const auto file = arguments.text("--night")) night = read_night(read_text_file(*file));
  const bool has_decision = arguments.has("--accept") || arguments.has("--retire");
  // A first night may have stored nothing else.
  Store store(arguments.required("--store"), night          ? Store::Access::Write
                                             : has_decision ? Store::Access::Amend
                                                            : Store::Access::Read);
  if (night) add_event(store, {night, {}, now});
  OutputFolder folder(out);
  for (const std::string& name : arguments.texts("--accept"))
    decide(store, Decision::Kind::Accept, name, now);
  for (const std::string& name : arguments.texts("--retire"))
    decide(store, Decision::Kind::Retire, name, now);
  const std::string table = write_dashboard(store, now, folder);
  print_result(
      fmt::format("{}\nOpen {}\n", table, printable((folder.path() / "index.html").string())));
  return ExitStatus::Success;
}

}  // namespace

Command diff_command() {
  return {"diff",
          "List the faults that are worse or better than before, and gate on them",
          {{"OLD", "DIR", "The earlier results"},
           {"NEW", "DIR", "The later results"},
           {"--max-new-escapes", "N", "Exit with status 1 if more faults are worse (default: 0)"},
           {"--earlier", "DIR", "Still earlier results, against which losses count too", true},
           {"--no-margin", "", "Count any rise in a sample, even one that chance could explain"},
           {"--allow-changed-universe", "", "Do not exit with status 1 if faults have left"},
           {"--out", "DIR", "Write diff.csv, diff.md and the JUnit file diff.xml to this folder"}},
          diff};
}

Command dashboard_command() {
  return {"dashboard",
          "Build a static site from the history in a store",
          {{"--store", "FILE", "The store"},
           {"--out", "DIR", "The folder of the site"},
           {"--date", "DATE", "Count missing nights up to this time, not up to now"},
           {"--night", "FILE", "First record how a night's gates ended"},
           {"--accept", "SERIES", "Take the latest campaign of a series as its baseline", true},
           {"--retire", "SERIES", "Expect no more campaigns of a series", true}},
          dashboard};
}

}  // namespace fabfault
