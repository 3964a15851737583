#include "report/gates.h"

#include <fmt/format.h>

#include "report/failure_rate.h"
#include "report/format.h"
#include "report/upset_report.h"
#include "support/error.h"

namespace fabfault {
namespace {

using Cause = std::optional<std::string>;

Cause shortfall(std::string_view figure, double reached, const std::optional<Interval>& interval,
                double least) {
  if (interval) reached = interval->low;
  if (reached >= least) return std::nullopt;
  return fmt::format("{} is {}, below the required {}%",
                     interval ? "the low end of the sample's interval" : figure,
                     percent_down(reached), least);
}

Cause missed_test_coverage(const RunRecord& record) {
  const std::optional<double>& least = record.options.recording.min_coverage;
  if (!least) return std::nullopt;
  const std::optional<double> reached = record.tally.all.test_coverage();
  if (!reached)
    return "no fault is testable, so there is no test coverage to hold against the gate";
  std::optional<Interval> interval;
  if (record.estimate) interval = record.estimate->interval;
  const Cause cause = shortfall("test coverage", *reached, interval, *least);
  return cause ? cause : lack_of_evidence(record, Purpose::TestCoverage);
}

Cause missed_upsets(const RunRecord& record) {
  const std::optional<std::uint64_t>& most = record.options.recording.max_failing;
  if (!most) return std::nullopt;
  const std::uint64_t count = gated_upsets(record).at_risk();
  if (count <= *most) return lack_of_evidence(record, Purpose::Upsets);
  return fmt::format("{} {}s fail or possibly fail, more than the {} allowed", count,
                     gated_upset_noun(record), *most);
}

Cause missed_diagnostic_coverage(const RunRecord& record) {
  const std::optional<double>& least = record.options.recording.min_diagnostic_coverage;
  if (!least) return std::nullopt;
  if (Cause cause = lack_of_evidence(record, Purpose::DiagnosticCoverage)) return cause;
  const std::optional<double> reached = record.tally.diagnostic_coverage();
  if (!reached) {
    return "no fault reaches an observed output, so there is no diagnostic coverage to hold "
           "against the gate";
  }
  return shortfall("diagnostic coverage", *reached, diagnostic_interval(record), *least);
}

Cause missed(const RunRecord& record, Purpose purpose) {
  switch (purpose) {
    case Purpose::Upsets:
      return missed_upsets(record);
    case Purpose::DiagnosticCoverage:
      return missed_diagnostic_coverage(record);
    case Purpose::TestCoverage:
      break;
  }
  return missed_test_coverage(record);
}

}  // namespace

void check_gates(const RunRecord& record) {
  const Recording& recording = record.options.recording;
  const Purpose purpose = purpose_of(record);
  check_failure_rate(record);
  if (purpose == Purpose::Upsets && recording.min_coverage)
    throw InputError("upsets have no coverage; their gate is --max-failing");
  if (recording.max_failing && purpose != Purpose::Upsets) {
    throw InputError(
        "--max-failing needs a campaign of flips alone, without --alarm or --min-coverage");
  }
  if (recording.max_failing && record.options.faults.sample)
    throw InputError("--max-failing counts all failing upsets, so it takes no --sample");
  if (recording.min_diagnostic_coverage && purpose != Purpose::DiagnosticCoverage)
    throw InputError("--min-diagnostic-coverage needs a design with --alarm");
}

std::vector<Check> gate_checks(const RunRecord& record) {
  std::vector<Check> checks;
  const auto add = [&](Purpose purpose) {
    checks.push_back({std::string(words_of(purpose).check), missed(record, purpose)});
  };
  add(purpose_of(record));
  if (record.has_alarms() && record.options.recording.min_coverage) add(Purpose::TestCoverage);
  return checks;
}

std::optional<std::string> missed_gate(const RunRecord& record) {
  std::vector<std::string> causes;
  for (const Check& check : gate_checks(record)) {
    if (check.failure) causes.push_back(*check.failure);
  }
  if (causes.empty()) return std::nullopt;
  return fmt::to_string(fmt::join(causes, "; "));
}

std::vector<std::string> remarks_on(const RunRecord& record) {
  std::vector<std::string> remarks;
  if (record.options.shard) return {"of a shard"};
  if (lack_of_evidence(record, purpose_of(record))) remarks.emplace_back("no evidence");
  if (record.estimate) remarks.emplace_back("sampled");
  if (const std::uint64_t uncertain = record.tally.uncertain.total; uncertain > 0)
    remarks.push_back(grouped(uncertain) + " uncertain");
  return remarks;
}

std::optional<std::string> lack_of_evidence(const RunRecord& record, Purpose purpose) {
  // An X hides failures, but it cannot make a detection: a signature that is known for one cycle is
  // a good test.
  const bool rests_on_detections =
      purpose == Purpose::TestCoverage && record.tally.all.detected() > 0;
  const OutputActivity& activity = record.activity;
  if (activity.is_blind() && !rests_on_detections) {
    return fmt::format(
        "there is no evidence: the good run leaves {} of {} X in over {}% of the cycles; reset the "
        "design, or choose other outputs with --observe",
        grouped(activity.never_known.size() + activity.rarely_known.size()),
        counted(activity.observed, "observed output"), 100 - kRarelyKnownPercent);
  }
  const std::size_t idle =
      activity.never_known.size() + activity.rarely_known.size() + activity.never_changed.size();
  if (purpose != Purpose::TestCoverage && idle > 0 && idle == activity.observed &&
      record.tally.dangerous() == 0) {
    return "there is no evidence: no observed output ever changed, and no fault showed at one; is "
           "the "
           "design held in reset?";
  }
  if (purpose != Purpose::Upsets || !record.has_upsets()) return std::nullopt;
  const UpsetCounts counts = gated_upsets(record);
  if (counts.relevant == 0 || counts.unexercised < counts.relevant) return std::nullopt;
  return fmt::format("there is no evidence: the vectors exercise none of the {}",
                     counted(counts.relevant, "relevant upset"));
}

}  // namespace fabfault
