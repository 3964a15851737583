#include "report/purpose.h"

#include <fmt/format.h>

#include <array>

#include "report/format.h"
#include "report/populations.h"
#include "report/upset_report.h"

namespace fabfault {
namespace {

constexpr std::array<PurposeWords, 3> kPurposeWords = {
    {{"test_coverage", "coverage", "fault", "escaping", "newly escaping", "newly detected",
      "newly escaping", "new escapes"},
     {"upsets", "upsets", "upset", "failing", "newly failing", "no longer failing", "newly failing",
      "new failures"},
     {"diagnostic_coverage", "diagnostic coverage", "fault", "undiagnosed", "newly undiagnosed",
      "no longer undiagnosed", "newly undiagnosed or without the alarm that they had",
      "lost alarms"}}};

std::string quotient(std::uint64_t part, std::uint64_t whole) {
  return fmt::format("{} / {}", grouped(part), grouped(whole));
}

Figure upset_figure(const RunRecord& record) {
  const std::vector<Population> populations = populations_of(record);
  // Only one population has a share that means something.
  const bool is_share = record.estimate && !populations.empty();
  const UpsetCounts counts = is_share ? populations.front().counts : gated_upsets(record);
  Figure figure{fmt::format("failing {}s", gated_upset_noun(record)), grouped(counts.at_risk()),
                fmt::format("{} that fail + {} that possibly do, of {}", grouped(counts.failing),
                            grouped(counts.possibly_failing), grouped(counts.total)),
                static_cast<double>(counts.at_risk()), is_share};
  if (!is_share) return figure;
  figure.number = 100 * static_cast<double>(counts.at_risk()) / static_cast<double>(counts.total);
  figure.value = percent_up(*figure.number);
  figure.interval =
      populations.front().draw.interval(counts.at_risk(), record.options.faults.confidence);
  return figure;
}

}  // namespace

Purpose purpose_of(const RunRecord& record) {
  if (record.has_alarms()) return Purpose::DiagnosticCoverage;
  // Whoever asks for a least coverage of flips is grading the vectors, and not the design.
  const bool grades_vectors = record.options.recording.min_coverage && !record.is_of_bitstream();
  return record.has_upsets() && !grades_vectors ? Purpose::Upsets : Purpose::TestCoverage;
}

const PurposeWords& words_of(Purpose purpose) {
  return kPurposeWords.at(static_cast<std::size_t>(purpose));
}

Figure figure_of(const RunRecord& record) {
  const Tally& tally = record.tally;
  switch (purpose_of(record)) {
    case Purpose::Upsets:
      return upset_figure(record);
    case Purpose::DiagnosticCoverage:
      return {"diagnostic coverage",
              percent_down(tally.diagnosed, tally.dangerous()),
              quotient(tally.diagnosed, tally.dangerous()),
              tally.diagnostic_coverage(),
              true,
              diagnostic_interval(record)};
    case Purpose::TestCoverage:
      break;
  }
  Figure figure{"test coverage", percent_down(tally.all.detected(), tally.all.testable()),
                quotient(tally.all.detected(), tally.all.testable()), tally.all.test_coverage()};
  if (record.estimate) figure.interval = record.estimate->interval;
  return figure;
}

// The dangerous faults of a uniform sample are a uniform sample of all dangerous ones, whose number
// is not known.
std::optional<Interval> diagnostic_interval(const RunRecord& record) {
  const Tally& tally = record.tally;
  const std::optional<double> coverage = tally.diagnostic_coverage();
  if (!record.estimate || !coverage) return std::nullopt;
  const double confidence = record.options.faults.confidence;
  if (draw_of(record).is_whole()) return {{*coverage, *coverage, confidence}};
  return clopper_pearson_interval(tally.dangerous(), tally.diagnosed, confidence);
}

std::optional<Estimate> estimate_of(const RunRecord& record, std::uint64_t candidates) {
  if (record.options.shard) return std::nullopt;
  const FaultRequest& request = record.options.faults;
  std::optional<Estimate> estimate =
      estimate_coverage(request, candidates, record.tally.all.detected());
  if (estimate) narrow_to_one_population(record, *estimate);
  return estimate;
}

}  // namespace fabfault
