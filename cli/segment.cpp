#include <algorithm>

#include <fmt/format.h>

#include "cli/console.h"
#include "cli/run_options.h"
#include "report/format.h"
#include "report/segmentation_report.h"
#include "sim/threads.h"

namespace fabfault {
namespace {

using segmentation::Method;

segmentation::Shape parse_shape(const Arguments& arguments) {
  segmentation::Shape shape;
  const auto read = [&](const std::string& name, int most, int& value) {
    value = static_cast<int>(arguments.number(name, 1, most).value_or(value));
  };
  // A file's instances are what they are, unless the user asks for the check.
  if (arguments.has("--instances")) shape.terminals = 2 * segmentation::kMostTracks;
  read("--columns", segmentation::kMostColumns, shape.columns);
  read("--tracks", segmentation::kMostTracks, shape.tracks);
  read("--terminals", 2 * segmentation::kMostTracks, shape.terminals);
  read("--max-segments", segmentation::kMostColumns, shape.max_segments);
  return shape;
}

segmentation::Study make_study(const SegmentationRecord& record) {
  if (record.instances) {
    return {record.shape, read_instances(read_text_file(*record.instances), record.shape),
            record.seed};
  }
  return {record.shape,
          segmentation::Distribution(record.distribution.value_or(""), record.shape.columns),
          record.seed};
}

// With fewer than ten instances, one failure decides whether 90% are routed.
void warn_of_thin_evidence(const segmentation::Measurement& measurement) {
  for (const segmentation::DensityResult& result : measurement.by_density) {
    if (result.instances < 10) {
      return print_warning(
          fmt::format("density {} is measured on only {}, so the threshold is uncertain",
                      result.density, counted(result.instances, "instance")));
    }
    if (result.density > measurement.threshold.value_or(0)) return;
  }
}

ExitStatus segment(const Arguments& arguments) {
  SegmentationRecord record{parse_shape(arguments), arguments.text("--distribution"),
                            arguments.text("--instances"),
                            arguments.number("--seed", 0).value_or(1)};
  if (!record.instances && !record.distribution) record.distribution = "1,1,1,1,1";
  const auto asked =
      static_cast<Method>(arguments.position("--method", "method", segmentation::kMethodNames));
  std::optional<OutputFolder> folder;
  if (const auto out = arguments.text("--out")) {
    folder.emplace(*out);
    for (const char* name : {"channel.svg", "routability.svg", "segmentation.json"})
      folder->check_name(name);
  }

  on_threads(parse_threads(arguments), [&] {
    const segmentation::Study study = make_study(record);
    record.design_instances = study.design_instances().size();
    record.unseen_instances = study.unseen_instances().size();
    std::vector<Method> methods = {Method::Paper, Method::Staggered};
    std::erase(methods, asked);
    methods.insert(methods.begin(), asked);
    for (const Method method : methods) {
      const std::string name(segmentation::kMethodNames[static_cast<std::size_t>(method)]);
      show_progress("designing by " + name, static_cast<double>(record.channels.size()) / 3);
      const segmentation::Channel channel = study.design(method);
      record.channels.push_back({name, channel, study.measure(channel)});
    }
  });
  warn_of_thin_evidence(record.channels.front().measurement);
  if (folder) write_segmentation(record, *folder);
  print_result(format_segmentation(record));
  return ExitStatus::Success;
}

}  // namespace

Command segment_command() {
  return {
      "segment",
      "Design the segmentation of a routing channel",
      {{"--columns", "L", "The length of the channel (default: 100)"},
       {"--tracks", "T", "The number of tracks (default: 36)"},
       {"--terminals", "D",
        "The most net ends in one column (default: 12, or any with --instances)"},
       {"--max-segments", "K", "The most segments that one net may use (default: 1)"},
       {"--distribution", "TEXT",
        "Net lengths: five weights (default: 1,1,1,1,1), geometric:RATIO, normal:MEAN,VARIANCE or "
        "poisson:MEAN"},
       Option{"--instances", "FILE",
              "Your own instances instead: one a line, each net as FIRST-LAST"}
           .excluding({"--distribution"}),
       {"--method", "NAME", "search (default), paper, pairing or staggered"},
       {"--seed", "S", "The seed for instances and the search (default: 1)"},
       threads_option(),
       {"--out", "DIR", "Write segmentation.json and two pictures to this folder"}},
      segment};
}

}  // namespace fabfault
