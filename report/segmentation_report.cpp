#include "report/segmentation_report.h"

#include <fmt/format.h>

#include <algorithm>

#include "report/format.h"
#include "report/json_values.h"
#include "report/svg_document.h"
#include "report/svg_plot.h"
#include "support/text/text.h"

namespace fabfault {
namespace {

using segmentation::DensityResult;
using segmentation::Track;

std::string threshold_text(const MeasuredChannel& measured) {
  const std::optional<int>& threshold = measured.measurement.threshold;
  return threshold ? std::to_string(*threshold) : "none";
}

std::size_t count_switches(const segmentation::Channel& channel) {
  std::size_t switches = 0;
  for (const Track& track : channel) switches += track.size() - 1;
  return switches;
}

std::string shape_text(const segmentation::Shape& shape) {
  return fmt::format("{}, {}, up to {} a net", counted(shape.columns, "column"),
                     counted(shape.tracks, "track"), counted(shape.max_segments, "segment"));
}

std::string channel_picture(const SegmentationRecord& record) {
  constexpr double kTrackPitch = 14;
  constexpr double kLeft = kSvgMargin + 28;
  const MeasuredChannel& measured = record.channels.front();
  const double column_width = std::clamp(900.0 / record.shape.columns, 3.0, 40.0);
  std::string body;
  double y = kSvgHeadHeight + kTrackPitch;
  for (std::size_t n = 0; n < measured.channel.size(); ++n, y += kTrackPitch) {
    body += svg_text(kLeft - 8, y + 4, "muted end", std::to_string(n + 1));
    int first = 1;
    for (const int length : measured.channel[n]) {
      body += fmt::format(
          R"(<rect class="c0" fill="currentColor" x="{:.1f}" y="{:.1f}" width="{:.1f}" height="6" rx="3">)"
          "<title>columns {} to {}</title></rect>\n",
          kLeft + (first - 1 + 0.2) * column_width, y - 3, (length - 0.4) * column_width, first,
          first + length - 1);
      first += length;
    }
  }
  for (int tick = 0; tick <= 4; ++tick) {
    const int column = std::max(1, record.shape.columns * tick / 4);
    body += svg_text(kLeft + (column - 0.5) * column_width, y + 8, "muted middle",
                     std::to_string(column));
  }
  return svg_document(kLeft + record.shape.columns * column_width + kSvgMargin, y + kSvgMargin + 8,
                      "Channel segmentation, by " + measured.method,
                      shape_text(record.shape) + "; threshold density " + threshold_text(measured),
                      body);
}

std::string routability_plot(const SegmentationRecord& record) {
  LinePlot plot{"Routing success against density",
                shape_text(record.shape) + "; on instances that no design saw",
                {.label = "Density", .whole_numbers = true},
                {"Routed, %", 0, 100},
                {},
                {{"90%", 90}}};
  for (const MeasuredChannel& measured : record.channels) {
    PlotSeries& series = plot.series.emplace_back(PlotSeries{measured.method});
    for (const DensityResult& result : measured.measurement.by_density) {
      series.points.push_back(
          {static_cast<double>(result.density), 100.0 * result.routed / result.instances});
    }
  }
  return format_svg_plot(plot);
}

std::string segmentation_json(const SegmentationRecord& record) {
  const MeasuredChannel& measured = record.channels.front();
  Value success = Value::array();
  for (const auto [density, instances, routed] : measured.measurement.by_density) {
    success.push_back({{"density", density}, {"instances", instances}, {"routed", routed}});
  }
  Value thresholds;
  for (const MeasuredChannel& each : record.channels)
    thresholds[each.method] = or_null(each.measurement.threshold);
  return json_file_text({{"format", 1},
                         {"version", FABFAULT_VERSION},
                         {"method", measured.method},
                         {"columns", record.shape.columns},
                         {"terminals", record.shape.terminals},
                         {"max_segments", record.shape.max_segments},
                         {"distribution", or_null(record.distribution)},
                         {"instances", or_null(record.instances)},
                         {"seed", record.seed},
                         {"threshold_density", or_null(measured.measurement.threshold)},
                         {"threshold_by_method", thresholds},
                         {"tracks", measured.channel},
                         {"success", success}});
}

}  // namespace

std::string format_segmentation(const SegmentationRecord& record) {
  std::string text = field("Channel", shape_text(record.shape));
  text += field("Nets", record.instances ? "from " + quote(*record.instances)
                                         : "drawn by " + quote(record.distribution.value_or("")));
  text += field("Instances",
                fmt::format("{} to merge, and {} others to measure with",
                            grouped(record.design_instances), grouped(record.unseen_instances)));
  text += "\nTrack  Segment lengths\n";
  std::size_t number = 0;
  for (const Track& track : record.channels.front().channel)
    text += fmt::format("{:>5}  {}\n", ++number, fmt::join(track, " "));
  std::vector<TableRow> rows = {{"Method", "switches", "threshold density"}};
  for (const MeasuredChannel& each : record.channels) {
    rows.push_back({each.method, grouped(count_switches(each.channel)), threshold_text(each)});
  }
  return text + '\n' + format_table(rows);
}

void write_segmentation(const SegmentationRecord& record, OutputFolder& folder) {
  folder.add_file("channel.svg", channel_picture(record));
  folder.add_file("routability.svg", routability_plot(record));
  folder.add_file("segmentation.json", segmentation_json(record));
  folder.commit();
}

}  // namespace fabfault
