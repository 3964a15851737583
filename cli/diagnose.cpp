#include "cli/console.h"
#include "cli/run_options.h"
#include "jobs/diagnosis_job.h"
#include "sim/threads.h"

namespace fabfault {
namespace {

DiagnosisRequest parse_diagnosis(const Arguments& arguments) {
  constexpr std::uint64_t kLargestSample = 1'000'000;
  DiagnosisRequest request{parse_fabric_options(arguments)};
  if (arguments.has("--undriven")) request.undriven = parse_undriven(arguments);
  request.has_chosen_recorder = arguments.has("--record");
  request.injected = arguments.text("--inject");
  request.readback = arguments.text("--readback");
  request.sample = arguments.number("--sample", 1, kLargestSample);
  request.follow_ups = arguments.text("--follow-ups");
  request.refines = arguments.has("--refine");
  request.seed = arguments.number("--seed", 0).value_or(request.seed);
  request.out = arguments.text("--out");
  return request;
}

ExitStatus diagnose(const Arguments& arguments) {
  if (!arguments.has("--inject") && !arguments.has("--readback") && !arguments.has("--sample"))
    throw InputError("give --inject FAULT, --readback FILE or --sample N");
  if (arguments.has("--readback") && arguments.has("--refine") && !arguments.has("--out"))
    throw InputError("--refine on a --readback needs --out, for the follow-up TCs");
  const DiagnosisRequest request = parse_diagnosis(arguments);
  on_threads(parse_threads(arguments), [&] {
    print_result(run_diagnosis(request, {print_warning, show_progress}));
  });
  return ExitStatus::Success;
}

}  // namespace

Command diagnose_command() {
  const Options own = {
      Option{"--inject", "FAULT", "Simulate a chip with this fault, and diagnose its read-back"}
          .excluding({"--readback"}),
      {"--readback", "FILE", "Diagnose this readback.json"},
      Option{"--sample", "N", "Measure the resolution over N random detected faults"}.excluding(
          {"--inject", "--readback"}),
      {"--refine", "", "Make follow-up TCs that split the candidates"},
      Option{"--follow-ups", "DIR",
             "The follow-up TCs that the read-back covers (default: beside it)"}
          .needing("--readback"),
      {"--seed", "S", "The seed for --sample and --refine (default: 1)"},
      threads_option(),
      {"--out", "DIR", "Write diagnosis.json, the read-back and the follow-up TCs to this folder"}};
  return {"diagnose",
          "Locate a defect from what a chip's self-test recorded (by default, its responses)",
          fabric_option_list() + own, diagnose};
}

}  // namespace fabfault
