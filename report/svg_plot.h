// A line plot as one SVG file, which follows the reader's light or dark theme.
#pragma once

#include <optional>
#include <string>
#include <vector>

namespace fabfault {

struct PlotPoint {
  double x = 0;
  double y = 0;  // A point that is not finite leaves a gap in the line.
  bool hollow = false;
};

struct PlotSeries {
  std::string name;
  std::vector<PlotPoint> points;
};

struct PlotAxis {
  std::string label;
  // The axis reaches at least these values, and always takes in every point.
  std::optional<double> from;
  std::optional<double> to;
  bool whole_numbers = false;  // No ticks between integers.
};

// A dashed horizontal line, such as a threshold.
struct PlotLevel {
  std::string label;
  double y = 0;
};

// Every text may be a user's own.
struct LinePlot {
  std::string title;
  std::string subtitle;
  PlotAxis x;
  PlotAxis y;
  std::vector<PlotSeries> series;  // The first is drawn on top.
  std::vector<PlotLevel> levels;
};

std::string format_svg_plot(const LinePlot& plot);

}  // namespace fabfault
