#include "report/failure_rate.h"

#include <fmt/format.h>

#include <algorithm>

#include "report/format.h"
#include "report/populations.h"
#include "report/upset_report.h"
#include "support/error.h"

namespace fabfault {
namespace {

// Those of which nothing was drawn are here too, since the rate must allow for them.
std::vector<Population> populations_with_targets(const RunRecord& record) {
  std::vector<Population> populations;
  for (const std::string_view name : kPopulationNames) {
    const Population population = population_of(record, name);
    if (population.draw.size.value_or(0) > 0) populations.push_back(population);
  }
  return populations;
}

}  // namespace

void check_failure_rate(const RunRecord& record) {
  const FaultRequest& request = record.options.faults;
  if (record.options.recording.flux && (!record.has_upsets() || request.file || request.multiple))
    throw InputError(
        "--flux and --cross-section need --kinds flip, without --faults or --multiple");
}

std::optional<FailureRate> failure_rate(const RunRecord& record) {
  const Recording& given = record.options.recording;
  if (!given.cross_section || !given.flux) return std::nullopt;
  const std::vector<Population> populations = populations_with_targets(record);
  // The limits of all samples must hold at once, so they share the chance of missing.
  const auto samples = std::ranges::count_if(
      populations, [](const Population& each) { return !each.draw.is_whole(); });
  const double confidence = 100 - (100 - record.options.faults.confidence) /
                                      static_cast<double>(std::max<std::ptrdiff_t>(samples, 1));
  FailureRate rate;
  for (const auto& [name, draw, counts] : populations) {
    const double upsets = *given.cross_section * *given.flux *
                          static_cast<double>(draw.size.value_or(0)) /
                          static_cast<double>(draw.instants);
    if (draw.drawn == 0) {
      rate.high += upsets;
      continue;
    }
    const double failing = static_cast<double>(counts.failing) / static_cast<double>(draw.drawn);
    const std::uint64_t doubtful =
        counts.at_risk() + (name == kBitPopulation ? unmodelled_upsets(record) : 0);
    const double at_risk = static_cast<double>(counts.at_risk()) / static_cast<double>(draw.drawn);
    rate.failing += upsets * failing;
    rate.with_possible += upsets * at_risk;
    rate.low +=
        upsets * (draw.is_whole() ? failing : draw.interval(counts.failing, confidence).low / 100);
    rate.high +=
        upsets * (draw.is_whole() ? static_cast<double>(doubtful) / static_cast<double>(draw.drawn)
                                  : draw.interval(doubtful, confidence).high / 100);
  }
  return rate;
}

std::string describe_failure_rate(const RunRecord& record) {
  const std::optional<FailureRate> rate = failure_rate(record);
  if (!rate) return "";
  return field("Failure rate",
               fmt::format("{:.3g} a second, or {:.3g} FIT, by your cross-section and flux",
                           rate->failing, rate->failing * kSecondsOfFit)) +
         field("Interval", fmt::format("{:.3g} to {:.3g} FIT at {}% confidence, the latter with "
                                       "all that may fail",
                                       rate->low * kSecondsOfFit, rate->high * kSecondsOfFit,
                                       record.options.faults.confidence));
}

}  // namespace fabfault
