#include "report/svg_plot.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "report/svg_document.h"

namespace fabfault {
namespace {

constexpr double kPlotWidth = 760;
constexpr double kPlotAreaHeight = 300;
constexpr double kLegendRowHeight = 20;

bool is_drawn(const PlotPoint& point) {
  return std::isfinite(point.x) && std::isfinite(point.y);
}

// An axis with round ticks, and where it lies in the picture.
class PlotScale {
 public:
  PlotScale(const PlotAxis& axis, std::vector<double> values, double most_steps) {
    if (axis.from) values.push_back(*axis.from);
    if (axis.to) values.push_back(*axis.to);
    std::erase_if(values, [](double value) { return !std::isfinite(value); });
    if (values.empty()) values = {0, 1};
    auto [low, high] = std::ranges::minmax(values);
    if (high - low <= 1e-9 * std::abs(high)) {
      const double room = std::max(1.0, std::abs(high) / 10);
      low -= room;
      high += room;
    }
    const double least_step = std::max((high - low) / most_steps, axis.whole_numbers ? 1.0 : 0.0);
    const double power = std::pow(10, std::floor(std::log10(least_step)));
    for (const double factor : {10, 5, 2, 1}) {
      if (factor * power >= least_step * (1 - 1e-9)) step_ = factor * power;
    }
    first_ = std::floor(low / step_ + 1e-9);
    steps_ = static_cast<int>(std::ceil(high / step_ - 1e-9) - first_);
  }

  void place(double start, double end) {
    start_ = start;
    end_ = end;
  }
  [[nodiscard]] double start() const { return start_; }
  [[nodiscard]] double end() const { return end_; }
  [[nodiscard]] double at(double value) const {
    return start_ + (value / step_ - first_) / steps_ * (end_ - start_);
  }
  [[nodiscard]] std::vector<double> ticks() const {
    std::vector<double> values;
    for (int i = 0; i <= steps_; ++i) values.push_back((first_ + i) * step_);
    return values;
  }

 private:
  double step_ = 1;
  double first_ = 0;  // In steps.
  int steps_ = 1;
  double start_ = 0;
  double end_ = 1;
};

std::string plot_number(double value) {
  return fmt::format("{:.10g}", value);
}

std::string plot_rule(std::string_view attributes, double x1, double y1, double x2, double y2) {
  return fmt::format("<path {} d=\"M{:.1f} {:.1f}L{:.1f} {:.1f}\"/>\n", attributes, x1, y1, x2, y2);
}

// Shapes and dashes differ as well as colours, so that series which coincide stay visible.
std::string plot_marker(std::size_t series, double x, double y, bool hollow, std::string_view tip) {
  constexpr std::array<std::string_view, 4> kShapes = {
      "m-3.2 0a3.2 3.2 0 1 0 6.4 0a3.2 3.2 0 1 0-6.4 0z", "m-3.2-3.2h6.4v6.4h-6.4z",
      "m0-4.6l4.6 4.6l-4.6 4.6l-4.6-4.6z", "m0-4.6l4.4 7.6h-8.8z"};
  return fmt::format("<path {} d=\"M{:.1f} {:.1f}{}\"><title>{}</title></path>\n",
                     hollow ? "class=\"paper\"" : "fill=\"currentColor\"", x, y,
                     kShapes[series % kShapes.size()], svg_escaped(tip));
}

std::string plot_line(std::size_t series, std::string_view path, std::string_view markers) {
  constexpr std::array<std::string_view, 5> kDashes = {"none", "7 4", "2 3", "9 3 2 3", "4 4"};
  return fmt::format(
      "<g class=\"c{}\" stroke=\"currentColor\" stroke-width=\"1.5\" stroke-linejoin=\"round\">\n"
      "<path fill=\"none\" stroke-width=\"2\" stroke-dasharray=\"{}\" d=\"{}\"/>\n{}</g>\n",
      series % kSvgColours, kDashes[series % kDashes.size()], path, markers);
}

// Returns the y below it.
double draw_plot_legend(const LinePlot& plot, std::string& body) {
  double x = kSvgMargin;
  double y = kSvgHeadHeight + (plot.subtitle.empty() ? -10 : 10);
  for (std::size_t i = 0; i < plot.series.size(); ++i) {
    const std::string& name = plot.series[i].name;
    const double width = 52 + svg_text_width(name);
    if (x > kSvgMargin && x + width > kPlotWidth) {
      x = kSvgMargin;
      y += kLegendRowHeight;
    }
    body += plot_line(i, fmt::format("M{:.1f} {:.1f}h30", x, y),
                      plot_marker(i, x + 15, y, false, name));
    body += svg_text(x + 36, y + 4, "", name);
    x += width;
  }
  return y + kLegendRowHeight;
}

void draw_plot_axes(const LinePlot& plot, const PlotScale& x, const PlotScale& y,
                    std::string& body) {
  for (const double tick : y.ticks()) {
    body += plot_rule("class=\"grid\"", x.start(), y.at(tick), x.end(), y.at(tick));
    body += svg_text(x.start() - 10, y.at(tick) + 4, "muted end", plot_number(tick));
  }
  for (const double tick : x.ticks()) {
    body += plot_rule("class=\"axis\"", x.at(tick), y.start(), x.at(tick), y.start() + 5);
    body += svg_text(x.at(tick), y.start() + 20, "muted middle", plot_number(tick));
  }
  body += plot_rule("class=\"axis\"", x.start(), y.start(), x.end(), y.start());
  body += svg_text((x.start() + x.end()) / 2, y.start() + 42, "middle", plot.x.label);
  body +=
      fmt::format("<g transform=\"rotate(-90)\">{}</g>\n",
                  svg_text(-(y.start() + y.end()) / 2, kSvgMargin + 10, "middle", plot.y.label));
  for (const PlotLevel& level : plot.levels) {
    if (!std::isfinite(level.y)) continue;
    body += plot_rule(R"(class="axis" stroke-dasharray="4 4")", x.start(), y.at(level.y), x.end(),
                      y.at(level.y));
    body += svg_text(x.start() + 6, y.at(level.y) + 15, "muted", level.label);
  }
}

std::string draw_plot_series(const PlotSeries& series, std::size_t index, const PlotScale& x,
                             const PlotScale& y) {
  std::string path;
  std::string markers;
  bool joined = false;
  for (const PlotPoint& point : series.points) {
    if (is_drawn(point)) {
      path += fmt::format("{}{:.1f} {:.1f}", joined ? 'L' : 'M', x.at(point.x), y.at(point.y));
      markers += plot_marker(index, x.at(point.x), y.at(point.y), point.hollow,
                             fmt::format("{}: {:.6g} at {:.6g}", series.name, point.y, point.x));
    }
    joined = is_drawn(point);
  }
  return plot_line(index, path, markers);
}

}  // namespace

std::string format_svg_plot(const LinePlot& plot) {
  std::vector<double> xs;
  std::vector<double> ys;
  for (const PlotSeries& series : plot.series) {
    for (const PlotPoint& point : series.points) {
      if (!is_drawn(point)) continue;
      xs.push_back(point.x);
      ys.push_back(point.y);
    }
  }
  for (const PlotLevel& level : plot.levels) ys.push_back(level.y);
  PlotScale x(plot.x, xs, 12);
  PlotScale y(plot.y, ys, 7);

  std::string body;
  const double top = draw_plot_legend(plot, body) + 6;
  double label_width = 0;
  for (const double tick : y.ticks()) {
    label_width = std::max(label_width, svg_text_width(plot_number(tick)));
  }
  x.place(kSvgMargin + 34 + label_width, kPlotWidth - kSvgMargin - 8);
  y.place(top + kPlotAreaHeight, top);
  draw_plot_axes(plot, x, y, body);
  for (std::size_t i = plot.series.size(); i-- > 0;) {
    body += draw_plot_series(plot.series[i], i, x, y);
  }
  return svg_document(kPlotWidth, y.start() + 60, plot.title, plot.subtitle, body);
}

}  // namespace fabfault
