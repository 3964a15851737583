#include "report/pages/dashboard.h"

#include <map>

#include "report/history/series.h"
#include "report/pages/page.h"
#include "report/pages/report_page.h"
#include "report/results/ci_files.h"

namespace fabfault {
namespace {

Value point_json(const SeriesPoint& point) {
  const RunRecord& record = point.campaign.record;
  const Counts& all = record.tally.all;
  const Step& step = point.step;
  Value interval;
  if (record.estimate) interval = {record.estimate->interval.low, record.estimate->interval.high};
  return {{"time", record.time},
          {"revision", or_null(record.options.recording.revision)},
          {"total", all.total},
          {"testable", all.testable()},
          {"detected", all.detected()},
          {"interval", interval},
          {"gate", or_null(missed_gate(record))},
          {"replayed", record.cross_check ? record.cross_check->faults : 0},
          {"disagreements", record.cross_check.value_or(CrossCheck()).mismatches},
          {"engine", record.options.engine},
          {"threads", record.options.threads},
          {"seconds", record.seconds.simulate},
          {"newly_escaping", step.newly_escaping},
          {"still_escaping", step.still_escaping},
          {"newly_detected", step.newly_detected},
          {"left", step.left},
          {"added", step.added},
          {"changed", step.changed_inputs},
          {"examples", step.examples}};
}

Value series_json(const Series& series) {
  const RunRecord& latest = series.points.back().campaign.record;
  Value value = {{"key", series.key},
                 {"title", latest.title()},
                 {"explain", explain_command_of(latest.options)},
                 {"points", Value::array()},
                 {"gaps", Value::array()}};
  for (const SeriesPoint& point : series.points) value["points"].push_back(point_json(point));
  for (const Gap& gap : series.gaps)
    value["gaps"].push_back({{"first", gap.first}, {"nights", gap.nights}});
  return value;
}

// The last finding on each claim.
Value latest_claims(const Store& store) {
  std::map<std::string, Value> by_id;
  for (const StoredClaims& stored : store.claims()) {
    Value file = Value::parse(stored.json);
    for (Value& claim : file.at("claims")) {
      claim["time"] = stored.time;
      by_id[claim.at("id")] = claim;
    }
  }
  Value claims = Value::array();
  for (const auto& [id, claim] : by_id) claims.push_back(claim);
  return claims;
}

void write_latest(const Store& store, const Series& series, OutputFolder& folder) {
  const StoredCampaign& latest = series.points.back().campaign;
  Survey survey(latest.record.tests);
  for (const BlockId& block : store.blocks_of(latest.id)) {
    const std::string text = store.rows_of({&block, 1});
    ResultRow row;
    for (ResultRows rows(text); rows.next(row);) survey.add(row);
  }
  folder.add_file(series.key + ".html", format_report_page(latest.record, survey));
  folder.add_file(series.key + ".svg", format_badge(latest.record));
}

}  // namespace

std::string write_dashboard(const Store& store, UtcTime now, OutputFolder& folder) {
  folder.check_name("index.html");
  Value data = {{"format", 1},
                {"version", FABFAULT_VERSION},
                {"time", now},
                {"series", Value::array()},
                {"claims", latest_claims(store)}};
  std::vector<TableRow> rows = {
      {"Series", "campaigns", "latest", "test coverage", "newly escaping"}};
  for (const Series& series : read_series(store, now)) {
    data["series"].push_back(series_json(series));
    write_latest(store, series, folder);
    const RunRecord& latest = series.points.back().campaign.record;
    rows.push_back({printable(latest.title()), grouped(series.points.size()),
                    format_utc(latest.time),
                    percent_down(latest.tally.all.detected(), latest.tally.all.testable()),
                    grouped(series.points.back().step.newly_escaping)});
  }
  folder.add_file("index.html", format_page("Fault coverage", data, embedded::dashboard_js()));
  folder.commit();
  return format_table(rows);
}

}  // namespace fabfault
