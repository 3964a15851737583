#include <filesystem>

#include "cli/console.h"
#include "cli/run_options.h"
#include "fabric/catalog.h"
#include "report/import_report.h"
#include "sim/design/file_list.h"
#include "support/files/output_folder.h"
#include "support/text/text.h"

namespace fabfault {
namespace {

ExitStatus import_files(const Arguments& arguments) {
  ImportRequest request{arguments.texts("SOURCES"), arguments.text("--top").value_or("")};
  if (request.paths.empty()) throw InputError("name the fabric's folder, or its Verilog files");
  request.verilog.includes = arguments.texts("--include");
  for (const std::string& item : arguments.texts("--define")) add_define(item, request.verilog);
  request.reaches_all_ports = arguments.has("--all-ports");
  request.out = arguments.required("--out");
  const std::filesystem::path out = request.out;
  if (!is_fabric_file(request.out)) throw InputError("--out takes a file whose name ends in .json");
  // A person may have edited it.
  if (std::error_code missing; !arguments.has("--force") && std::filesystem::exists(out, missing))
    throw InputError({request.out}, "exists; --force replaces it, with any changes that you made");
  OutputFolder folder(out.has_parent_path() ? out.parent_path() : ".",
                      OutputFolder::Replace::AnyFile);
  folder.check_name(out.filename().string());

  const FabricImport found = import_fabric(request);
  folder.add_file(out.filename().string(), found.description);
  folder.commit();
  print_result(format_import(found, request.out));
  return ExitStatus::Success;
}

}  // namespace

Command import_command() {
  return {"import",
          "Read a FABulous or OpenFPGA fabric from its Verilog, for use as a --device",
          {{"SOURCES", "PATH", "The fabric's folder, or its Verilog files", true},
           {"--top", "NAME", "The fabric's module (default: the largest with configuration ports)"},
           {"--define", "NAME[=VALUE]", "Define a macro. SYNTHESIS is defined already", true},
           {"--include", "DIR", "Look here too for files that are included", true},
           {"--all-ports", "", "Let the tester reach every port of that module, not only the pads"},
           {"--out", "FILE", "The description to write, such as chip.json (required)"},
           {"--force", "", "Replace that file if it exists"}},
          import_files};
}

}  // namespace fabfault
