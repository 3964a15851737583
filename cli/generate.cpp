#include <fmt/format.h>

#include <filesystem>
#include <system_error>

#include "bist/board/board_files.h"
#include "bist/board/tester_files.h"
#include "bist/schemes.h"
#include "cli/console.h"
#include "cli/run_options.h"
#include "fabric/catalog.h"
#include "fabric/embedded_fabric.h"
#include "report/format.h"
#include "sim/campaign.h"
#include "sim/test_check.h"
#include "sim/test_folder.h"
#include "sim/threads.h"
#include "support/process/shell.h"
#include "support/text/text.h"

namespace fabfault {
namespace {

std::vector<Test> make_tests(const Device& device, const std::string& scheme,
                             const SchemeOptions& generation) {
  const auto progress = [](double fraction) { show_progress("generating tests", fraction); };
  progress(0);
  std::vector<Test> tests = generate_tests(device, scheme, generation, {progress, print_warning});
  for (const Test& test : tests) {
    if (const auto problem = check_test(device, test)) {
      throw InternalError(fmt::format("TC {} is illegal: {}", quote(test.name), problem->cause));
    }
  }
  check_fault_free(device, tests, {.undriven = generation.undriven, .warn = print_warning});
  return tests;
}

ExitStatus generate(const Arguments& arguments) {
  const Device device = make_device(arguments.required("--device"), arguments.text("--db"));
  const std::string scheme = parse_schemes(arguments, device);
  const SchemeOptions generation = parse_scheme_options(arguments);
  const std::string out = arguments.required("--out");
  OutputFolder folder(out, OutputFolder::Replace::AnyFile);
  std::error_code error;
  if (!arguments.has("--force") && !std::filesystem::is_empty(out, error)) {
    throw InputError({out}, "is not empty; --force replaces the tests in it");
  }

  std::vector<Test> tests;
  const bool is_embedded = embedded_fabric_of(device) != nullptr;
  on_threads(parse_threads(arguments), [&] {
    tests = make_tests(device, scheme, generation);
    if (is_embedded) write_tester_files(device, tests, folder.path(), generation.undriven);
  });
  std::string repairs;
  for (const std::string& repair : scheme_repairs(scheme)) repairs += repair + '\n';
  if (!repairs.empty()) folder.add_file("repairs.txt", repairs);
  if (!device.pattern().empty()) folder.add_file("pattern.txt", field("Pattern", device.pattern()));
  std::set<std::string> stale = board_files_in(folder.path());
  if (generation.pcf) {
    for (const std::string& name : write_board_files(device, tests, generation, folder))
      stale.erase(name);
  }
  write_test_folder(device, tests, folder);
  for (const std::string& name : stale) std::filesystem::remove(folder.path() / name, error);
  print_result(fmt::format("Wrote {} of scheme {} for {} to {}\n", counted(tests.size(), "TC"),
                           scheme, device.name(), quote(out)));
  if (!device.pattern().empty()) print_result(field("Pattern", device.pattern()));
  if (const std::optional<std::size_t> bound = scheme_lower_bound(device, scheme))
    print_result(
        field("Lower bound",
              counted(*bound, "TC") + (is_embedded ? ", to select every input of the widest mux"
                                                   : ", to turn on every switch within reach")));
  if (has_board_files(device)) {
    print_result(field(
        "Bitstreams",
        generation.pcf ? fmt::format("a .asc and a .bin for each; 'python3 {}' there tests a board",
                                     kBoardScript)
                       : "none, since these TCs drive any pin; --pcf says which they may"));
  }
  if (is_embedded) {
    const std::filesystem::path files = std::filesystem::path(out) / kTesterFolder;
    print_result(field("For a tester",
                       "a bitstream and its patterns for each, in " + quote(files.string())));
    print_result(field("To simulate", "sh " + shell_word((files / "run_bench.sh").string())));
    print_result(field("For coverage", shell_line(std::vector<std::string>{
                                           "fabfault", "run", "--device",
                                           arguments.required("--device"), "--tests", out})));
  }
  print_result(repairs);
  return ExitStatus::Success;
}

}  // namespace

Command generate_command() {
  const Options first = {
      {"--device", "NAME", "A part, or a .json file from 'fabfault import' (required)"},
      database_option(),
      {"--scheme", "A,B", "The test schemes, in running order (default: the device's first)"}};
  const Options last = {recorder_option(),
                        undriven_option(),
                        threads_option(),
                        {"--out", "DIR", "The folder to write (required); it must be empty or new"},
                        {"--force", "", "Replace the tests in a folder that is not empty"}};
  return {"generate", "Write a scheme's test configurations (TCs) to a folder",
          first + scheme_option_list() + last, generate};
}

}  // namespace fabfault
