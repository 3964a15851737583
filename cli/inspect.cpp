// The commands explain and export.
#include <fmt/format.h>

#include <filesystem>

#include "cli/console.h"
#include "cli/run_options.h"
#include "cli/verify.h"
#include "jobs/inspection/exports.h"
#include "report/format.h"
#include "sim/threads.h"
#include "support/files/output_stream.h"
#include "support/files/temporary_folder.h"
#include "support/text/text.h"

namespace fabfault {
namespace {

// The options of a fabric and those of a design, of which one command line has either.
Options subject_option_list() {
  const Options fabric = fabric_option_list();
  const Options design = design_option_list();
  Options both = fabric + design;
  for (Option& option : both) {
    if (option.name == "DESIGN") option.excludes = names_of(fabric - design);
    if (option.name != "DESIGN" && !(Options{option} - fabric).empty())
      option.needs.emplace_back("DESIGN");
  }
  return both;
}

InspectionRequest request_without_subject(const Arguments& arguments) {
  InspectionRequest request{parse_campaign_options(arguments), arguments.text("--fault"),
                            arguments.text("--tc")};
  request.run.recording = {};
  return request;
}

InspectionRequest parse_inspection(const Arguments& arguments) {
  const bool is_design = arguments.has("DESIGN");
  if (!is_design && !arguments.has("--device"))
    throw InputError("name a design file, or a --device");
  InspectionRequest request = request_without_subject(arguments);
  if (is_design) {
    request.run.design = parse_design_options(arguments);
  } else {
    request.run.fabric = parse_fabric_options(arguments);
  }
  return request;
}

// The claim is checked again, and its counterexample's files go to the folder.
InspectionRequest inspect_claim(const Arguments& arguments, const TemporaryFolder& folder) {
  const Claim claim = parse_claim(arguments);
  InspectionRequest request = request_without_subject(arguments);
  std::optional<Exhibit> exhibit;
  on_threads(request.run.threads, [&] { exhibit = claim.check().exhibit; });
  if (!exhibit) throw InputError(claim.id + " has no counterexample on a circuit");
  folder.write("claim.blif", exhibit->design);
  folder.write("claim.txt", exhibit->vectors);
  request.run.design = {.files = {folder.path() / "claim.blif"},
                        .vectors = {folder.path() / "claim.txt"},
                        .init = Exhibit::kInit};
  if (!request.fault && !exhibit->fault.empty()) request.fault = exhibit->fault;
  return request;
}

// The user names this file itself, so a symbolic link is followed.
std::optional<std::string> checked_dump_file(const Arguments& arguments) {
  const std::optional<std::string> name = arguments.text("--vcd-out");
  if (!name) return std::nullopt;
  const std::filesystem::path file = follow_links(*name);
  OutputFolder(file.has_parent_path() ? file.parent_path() : ".").check_name(file.filename());
  return file;
}

ExitStatus explain_run(const Arguments& arguments) {
  const std::optional<std::string> dump = checked_dump_file(arguments);
  std::optional<TemporaryFolder> folder;
  const InspectionRequest request = arguments.has("--claim")
                                        ? inspect_claim(arguments, folder.emplace())
                                        : parse_inspection(arguments);
  const RunListener listener{print_warning, show_progress};
  on_threads(request.run.threads, [&] {
    print_result(explain(Inspection(request, listener, request.fault.has_value()), dump));
  });
  return ExitStatus::Success;
}

ExitStatus export_files(const Arguments& arguments) {
  const InspectionRequest request = parse_inspection(arguments);
  const auto format =
      static_cast<ExportFormat>(arguments.position("--format", "format", kExportFormatNames));
  const std::string out = arguments.required("--out");
  OutputFolder folder(out, OutputFolder::Replace::AnyFile);
  std::error_code error;
  if (!arguments.has("--force") && !std::filesystem::is_empty(out, error)) {
    throw InputError({out}, "is not empty; --force replaces the files with the same names");
  }
  const RunListener listener{print_warning, show_progress};
  // A picture helps most with a TC that does not work yet.
  const std::vector<std::string> files =
      export_tests(Inspection(request, listener, format != ExportFormat::Svg), format, folder);
  std::string advice;
  if (format == ExportFormat::Verilog)
    advice =
        fmt::format(". In that folder, check one with\n    iverilog -o bench {} {} && vvp bench",
                    files[0], files[1]);
  if (format == ExportFormat::Harness)
    advice = fmt::format(". In that folder, grade one with\n    fabfault grade {} --vectors {}",
                         files[0], files[1]);
  print_result(
      fmt::format("Wrote {} to {}{}\n", counted(files.size(), "file"), quote(out), advice));
  return ExitStatus::Success;
}

}  // namespace

Command explain_command() {
  const Options own = {
      {"--fault", "NAME", "The fault to follow (default: none, to see the fault-free run)"},
      {"--tc", "NAME", "The TC to show (default: the one that decides the verdict, or the first)"},
      Option{"--claim", "ID", "Take the circuit and the fault from this claim's counterexample"}
          .excluding(names_of(subject_option_list())),
      Option{"--full", "", "With --claim: the counterexample that verify --full finds"}.needing(
          "--claim"),
      {"--vcd-out", "FILE", "Write the good and the faulty waveforms to this file"}};
  return {"explain", "Show what one fault does; takes the arguments of run or grade",
          own + subject_option_list() + campaign_option_list(), explain_run};
}

Command export_command() {
  const Options own = {
      {"--out", "DIR", "The folder to write (required); it must be empty or new"},
      {"--force", "", "Write into a folder that is not empty"},
      {"--format", "NAME", "verilog (default); svg for a picture; harness for grade"},
      {"--tc", "NAME", "Only this TC"},
      {"--fault", "NAME", "Build this fault in, to see the test bench catch it"}};
  return {"export", "Write TCs or a design as Verilog with a test bench, or draw TCs",
          own + subject_option_list(), export_files};
}

}  // namespace fabfault
