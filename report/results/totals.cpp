#include "report/results/totals.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "report/format.h"
#include "report/upset_report.h"

namespace fabfault {
namespace {

std::multiset<std::string> design_hashes(const RunRecord& record, const DesignOptions& design) {
  std::multiset<std::string> hashes;
  for (const auto& [path, hash] : record.hashes.inputs) {
    if (std::ranges::count(design.vectors, path) == 0 && path != record.options.faults.file)
      hashes.insert(hash);
  }
  return hashes;
}

std::string list_hash(const RunRecord& record) {
  const auto found = record.hashes.inputs.find(record.options.faults.file.value_or(""));
  return found == record.hashes.inputs.end() ? "" : found->second;
}

bool are_all_among(const std::vector<std::string>& some, const std::vector<std::string>& others) {
  return std::ranges::all_of(
      some, [&](const std::string& name) { return std::ranges::count(others, name) > 0; });
}

struct Found {
  Draw draw;
  std::uint64_t count = 0;

  [[nodiscard]] double share() const {
    return draw.drawn == 0 ? 0 : static_cast<double>(count) / static_cast<double>(draw.drawn);
  }
  [[nodiscard]] Interval interval(double confidence) const {
    if (draw.drawn == 0 || draw.is_whole()) return {100 * share(), 100 * share(), confidence};
    return draw.interval(count, confidence);
  }
};

// `stretch` scales the old total. Where a population's size is not known, shares are compared. With
// a confidence, it gives the low end of the interval for the difference, by Newcombe's method: the
// margins of the two samples add in squares.
std::uint64_t rise_of(const Found& before, const Found& after, double stretch,
                      std::optional<double> confidence) {
  const bool was_not_tried = before.draw.drawn == 0 && before.draw.size != 0;
  if (after.count == 0 || was_not_tried) return 0;
  auto old_size = static_cast<double>(after.draw.drawn);
  double new_size = old_size;
  if (before.draw.size && after.draw.size) {
    old_size = static_cast<double>(*before.draw.size) * stretch;
    new_size = static_cast<double>(*after.draw.size);
  }
  double rise = new_size * after.share() - old_size * before.share();
  if (confidence) {
    rise -= std::hypot(old_size * (before.interval(*confidence).high / 100 - before.share()),
                       new_size * (after.share() - after.interval(*confidence).low / 100));
  }
  constexpr double kRoundingError = 1e-4;
  return static_cast<std::uint64_t>(std::ceil(std::max(0.0, rise - kRoundingError)));
}

// Longer vectors give a register more cycles to flip in, but they may be idle ones. So a total is
// worse only by as much as it is both with and without scaling to the new length.
void add_rise(const Found& before, const Found& after, double confidence, TotalChange& total) {
  const double stretch =
      static_cast<double>(after.draw.instants) / static_cast<double>(before.draw.instants);
  const std::uint64_t plain = rise_of(before, after, 1, confidence);
  const std::uint64_t scaled = rise_of(before, after, stretch, confidence);
  total.excess = std::max(total.excess, std::min(plain, scaled));
  total.rise = std::max(
      total.rise, std::min(rise_of(before, after, 1, {}), rise_of(before, after, stretch, {})));
  total.is_ambiguous = total.excess == 0 && (total.is_ambiguous || plain != scaled);
}

std::size_t outputs_watched(const RunRecord& record) {
  return record.design ? record.design->outputs - record.design->left_out : 0;
}

std::string describe_draw(const Draw& draw) {
  if (draw.is_whole()) return grouped(draw.drawn);
  return grouped(draw.drawn) + " drawn" + (draw.size ? " from " + grouped(*draw.size) : "");
}

std::string describe_population(const Population& population) {
  return fmt::format("{} failing and {} possibly, of {}", grouped(population.counts.failing),
                     grouped(population.counts.possibly_failing), describe_draw(population.draw));
}

}  // namespace

bool is_same_design(const RunRecord& before, const RunRecord& after) {
  if (before.hashes.tests == after.hashes.tests) return true;
  if (!before.options.design || !after.options.design) return false;
  // The files of a design may hold several modules, and a bitstream is only named after its file.
  return design_hashes(before, *before.options.design) ==
             design_hashes(after, *after.options.design) &&
         (before.is_of_bitstream() ||
          (before.options.design->top == after.options.design->top &&
           before.options.design->verilog.parameters == after.options.design->verilog.parameters &&
           before.options.design->verilog.defines == after.options.design->verilog.defines));
}

std::vector<TotalChange> compare_totals(const RunRecord& before, const RunRecord& after,
                                        Purpose purpose) {
  const double confidence = after.options.faults.confidence;
  if (purpose == Purpose::DiagnosticCoverage) {
    const Found was{draw_of(before), before.tally.undiagnosed()};
    const Found is{draw_of(after), after.tally.undiagnosed()};
    const auto describe = [](const Found& found) {
      return fmt::format("{} of {}", grouped(found.count), describe_draw(found.draw));
    };
    TotalChange total{"undiagnosed faults", describe(was), describe(is)};
    add_rise(was, is, confidence, total);
    return {total};
  }
  std::vector<TotalChange> totals;
  for (const std::string_view name : kPopulationNames) {
    const Population was = population_of(before, name);
    const Population is = population_of(after, name);
    if (was.draw.drawn == 0 && is.draw.drawn == 0) continue;
    TotalChange& total =
        totals.emplace_back(TotalChange{std::string(population_title(after, name)),
                                        describe_population(was), describe_population(is)});
    add_rise({was.draw, was.counts.failing}, {is.draw, is.counts.failing}, confidence, total);
    add_rise({was.draw, was.counts.at_risk()}, {is.draw, is.counts.at_risk()}, confidence, total);
  }
  return totals;
}

std::optional<std::string> changed_alarm_level(const RunRecord& before, const RunRecord& after) {
  if (!before.design || !after.design) return std::nullopt;
  const std::vector<AlarmLevel>& earlier = before.design->alarm_levels;
  for (const AlarmLevel& level : after.design->alarm_levels) {
    const auto was = std::ranges::find(earlier, level.output, &AlarmLevel::output);
    if (was == earlier.end() || was->is_active_high == level.is_active_high ||
        level.source == AlarmLevel::Source::Stated)
      continue;
    return fmt::format("the alarm {} now counts as active {}", printable(level.output),
                       level.is_active_high ? "high" : "low");
  }
  return std::nullopt;
}

std::optional<std::string> changed_scope(const RunRecord& before, const RunRecord& after) {
  if (!before.options.design || !after.options.design) return "one campaign is of no design";
  if (before.is_of_bitstream() != after.is_of_bitstream())
    return "only one campaign is of a bitstream";
  if ((before.kinds & ~after.kinds).any() || before.has_upsets() != after.has_upsets())
    return "the kinds of faults differ";
  if (list_hash(before) != list_hash(after)) return "the fault lists differ";
  if (before.options.faults.multiple != after.options.faults.multiple) return "--multiple differs";
  const DesignOptions& was = *before.options.design;
  const DesignOptions& is = *after.options.design;
  if (std::set(was.flip_at.begin(), was.flip_at.end()) !=
      std::set(is.flip_at.begin(), is.flip_at.end()))
    return "--flip-at differs";
  if (!is.only.empty() && (was.only.empty() || !are_all_among(was.only, is.only)))
    return "--only leaves out more";
  if (!are_all_among(is.exclude, was.exclude)) return "--exclude leaves out more";
  if (!is.observe.empty() && !are_all_among(was.observe, is.observe))
    return "--observe leaves out more";
  if (was.observe.empty() && outputs_watched(after) < outputs_watched(before))
    return "the design or --observe has fewer outputs";
  if (after.alarm_window().value_or(UINT32_MAX) > before.alarm_window().value_or(UINT32_MAX) &&
      after.has_alarms())
    return "--alarm-within is wider";
  for (const Population& earlier : populations_of(before)) {
    const Draw now = population_of(after, earlier.name).draw;
    if (now.drawn == 0 && now.size != 0)
      return fmt::format("no {} were drawn", population_title(before, earlier.name));
  }
  return std::nullopt;
}

}  // namespace fabfault
