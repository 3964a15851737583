#include <fmt/format.h>
#include <tbb/parallel_for.h>

#include <algorithm>
#include <atomic>

#include "cli/console.h"
#include "cli/run_options.h"
#include "report/datapath_report.h"
#include "report/format.h"
#include "sim/threads.h"
#include "synthesis/datapath/gates.h"

namespace fabfault {
namespace {

constexpr std::uint32_t kDefaultPatterns = 200;

std::uint32_t parse_patterns(const Arguments& arguments, int width) {
  const std::uint32_t period = datapath::largest_word(width);
  const std::uint64_t patterns =
      arguments.number("--patterns", 1, 100'000).value_or(std::min(kDefaultPatterns, period));
  if (patterns > period) {
    throw InputError(
        fmt::format("--patterns: a generator of {} bits repeats after {}, and a repeated error "
                    "cancels itself in the signature",
                    width, period));
  }
  return static_cast<std::uint32_t>(patterns);
}

DatapathRecord parse_datapath(const Arguments& arguments) {
  if (!arguments.has("FILE")) throw InputError("name a data-flow graph");
  DatapathRecord record{datapath::read_flow_graph(read_text_file(arguments.required("FILE")))};
  record.method = static_cast<datapath::Method>(
      arguments.position("--method", "method", datapath::kMethodNames));
  record.patterns = parse_patterns(arguments, record.graph.width);
  datapath::Request& request = record.request;
  request.weights = datapath::derived_weights(record.graph.width);
  if (const auto file = arguments.text("--weights"))
    request.weights = read_weights(read_text_file(*file), request.weights);
  request.most_registers =
      arguments.number("--registers", record.graph.widest_crossing().size(), 1000);
  request.seconds =
      static_cast<int>(arguments.number("--time-limit", 1, 1'000'000).value_or(request.seconds));
  request.region_steps = static_cast<int>(
      arguments.number("--region-steps", 1, 1'000'000).value_or(request.region_steps));
  if (request.most_registers && record.method == datapath::Method::Heuristic) {
    throw InputError(
        "--registers needs --method ilp or regions; the heuristic takes as many as it needs");
  }
  return record;
}

void add_design(DatapathRecord& record, std::size_t sessions) {
  datapath::Request request = record.request;
  request.sessions = sessions;
  const std::optional<datapath::Planned> planned = make_plan(record.graph, record.method, request);
  if (!planned) {
    print_warning(
        fmt::format("found no design for {} with so few registers", counted(sessions, "session")));
    return;
  }
  const datapath::Hardware hardware = emit_hardware(record.graph, planned->plan, record.patterns);
  record.designs[sessions - 1] = {*planned, hardware, grade_self_test(hardware, {})};
}

void check_datapath_names(std::size_t most_sessions, OutputFolder& folder) {
  for (const char* name : {"area.svg", "datapath.json"}) folder.check_name(name);
  for (std::size_t sessions = 1; sessions <= most_sessions; ++sessions) {
    for (const char* ending : {".bench", ".v", "_tb.v"})
      folder.check_name(fmt::format("k{}{}", sessions, ending));
  }
}

void warn_of_other_netlists(const DatapathRecord& record, const std::filesystem::path& folder) {
  for (std::size_t sessions = 1; sessions <= datapath::kMostModules; ++sessions) {
    if (sessions <= record.designs.size() && record.designs[sessions - 1]) continue;
    const std::filesystem::path file = folder / fmt::format("k{}.v", sessions);
    if (std::error_code ignored; std::filesystem::exists(file, ignored))
      print_warning(file.string() + " is left from another run, and is not in datapath.json");
  }
}

ExitStatus synthesise(const Arguments& arguments) {
  DatapathRecord record = parse_datapath(arguments);
  std::optional<OutputFolder> folder;
  const std::size_t most = record.graph.modules.size();
  if (const auto out = arguments.text("--out")) check_datapath_names(most, folder.emplace(*out));
  record.designs.resize(most);
  on_threads(parse_threads(arguments), [&] {
    std::atomic<std::size_t> finished = 0;
    show_progress("designing", 0);
    tbb::parallel_for(std::size_t{1}, most + 1, [&](std::size_t sessions) {
      add_design(record, sessions);
      show_progress("designing", static_cast<double>(++finished) / static_cast<double>(most));
    });
  });
  if (std::none_of(record.designs.begin(), record.designs.end(),
                   [](const auto& design) { return design.has_value(); })) {
    throw ResourceError("found no design; allow more --registers or a longer --time-limit");
  }
  if (folder) {
    write_datapaths(record, *folder);
    warn_of_other_netlists(record, folder->path());
  }
  print_result(format_datapaths(record));
  return ExitStatus::Success;
}

}  // namespace

Command datapath_command() {
  return {"datapath",
          "Synthesise self-testing data paths from a scheduled data-flow graph",
          {{"FILE", "FILE", "The graph"},
           {"--method", "NAME", "heuristic (default), ilp or regions"},
           {"--time-limit", "S", "Processor seconds for each ILP (default: 20)"},
           {"--region-steps", "N", "With regions: the control steps in one (default: 1)"},
           {"--registers", "N", "With ilp or regions: use up to N (default: the fewest that work)"},
           {"--weights", "FILE",
            "Lines of a part and its cost (default: the transistors that are emitted)"},
           {"--patterns", "N",
            "Test patterns in each session (default: 200, or all that the width allows)"},
           threads_option(),
           {"--out", "DIR", "Write datapath.json, the netlists and a plot to this folder"}},
          synthesise};
}

}  // namespace fabfault
