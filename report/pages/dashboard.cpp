#include "report/pages/dashboard.h"

#include <map>

#include "report/history/gate_state.h"
#include "report/pages/page.h"
#include "report/pages/report_page.h"
#include "report/results/ci_files.h"

namespace fabfault {
namespace {

Value figure_json(const Figure& figure) {
  Value interval;
  if (figure.interval) interval = {figure.interval->low, figure.interval->high};
  return {{"label", figure.label},
          {"value", figure.value},
          {"working", figure.working},
          {"number", or_null(figure.number)},
          {"is_percentage", figure.is_percentage},
          {"interval", interval}};
}

Value step_json(const Step& step) {
  const PurposeWords& words = words_of(step.purpose);
  return {{"is_regression", step.is_regression()},
          {"worse", words.worse},
          {"better", words.better},
          {"losses", step.losses},
          {"gains", step.gains},
          {"left", step.left},
          {"by_totals", step.is_by_totals},
          {"changed_scope", or_null(step.changed_scope)},
          {"changed", step.changed_inputs},
          {"examples", step.examples},
          {"examples_are_faults", step.has_fault_examples}};
}

Value point_json(const SeriesPoint& point) {
  const RunRecord& record = point.campaign.record;
  return {{"time", record.time},
          {"revision", or_null(record.options.recording.revision)},
          {"total", record.tally.all.total},
          {"figure", figure_json(figure_of(record))},
          {"remarks", remarks_on(record)},
          {"replayed", record.cross_check ? record.cross_check->faults : 0},
          {"disagreements", record.cross_check.value_or(CrossCheck()).mismatches},
          {"engine", record.options.engine},
          {"threads", record.options.threads},
          {"seconds", record.seconds.simulate},
          {"step", step_json(point.step)}};
}

Value series_json(const Series& series, const GateState& state) {
  Value value = {{"key", series.keys.front()},
                 {"title", series.title()},
                 {"status", state.status},
                 {"reasons", state.reasons},
                 {"messages", state.messages},
                 {"night", or_null(state.night)},
                 {"has_result", state.has_result},
                 {"is_accepted", state.is_accepted},
                 {"retired", or_null(state.retired)},
                 {"overdue", state.nights_overdue},
                 {"points", Value::array()},
                 {"gaps", Value::array()}};
  if (!series.points.empty())
    value["explain"] = explain_command_of(series.points.back().campaign.record.options);
  for (const SeriesPoint& point : series.points) value["points"].push_back(point_json(point));
  for (const Gap& gap : state.gaps)
    value["gaps"].push_back({{"first", gap.first}, {"nights", gap.nights}});
  return value;
}

Value nights_json(std::span<const Event> events) {
  Value nights = Value::array();
  for (const Event* const event : last_nights(events)) {
    if (!event->night) continue;
    const Night& night = *event->night;
    nights.push_back({{"time", event->time},
                      {"list", night.list},
                      {"status", night.status()},
                      {"outcome", kOutcomeNames.at(night.status())},
                      {"failure", night.failure ? Value(night.failure->messages) : Value()}});
  }
  return nights;
}

// The last finding on each claim.
Value latest_claims(const Store& store) {
  std::map<std::string, Value> by_id;
  for (const StoredJson& stored : store.claims()) {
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

LaterGate later_gate_of(const GateState& state) {
  if (!state.has_result) return LaterGate::NoResult;
  if (state.status != 0) return LaterGate::Failed;
  return state.night ? LaterGate::Passed : LaterGate::None;
}

void write_latest(const Store& store, const Series& series, const GateState& state,
                  OutputFolder& folder) {
  const StoredCampaign& latest = series.points.back().campaign;
  Survey survey(latest.record);
  for (const BlockId& block : store.blocks_of(latest.id)) {
    const std::string text = store.rows_of({&block, 1});
    ResultRow row;
    for (ResultRows rows(text); rows.next(row);) survey.add(row);
  }
  const std::string page = format_report_page(latest.record, survey);
  for (const std::string& key : series.keys) {
    folder.add_file(key + ".html", page);
    folder.add_file(key + ".svg", format_badge(latest.record, later_gate_of(state)));
  }
}

TableRow terminal_row(const Series& series, const GateState& state) {
  std::vector<std::string> problems = state.reasons;
  if (state.nights_overdue > 0)
    problems.push_back(counted(state.nights_overdue, "night") + " missing");
  const std::string standing = state.retired      ? "retired"
                               : problems.empty() ? "ok"
                                                  : listed(problems);
  if (series.points.empty()) return {printable(series.title()), "0", "", "", "", "", standing};
  const SeriesPoint& latest = series.points.back();
  const Figure figure = figure_of(latest.campaign.record);
  return {printable(series.title()),
          grouped(series.points.size()),
          format_utc(latest.campaign.record.time),
          figure.label,
          figure.value,
          grouped(latest.step.losses),
          standing};
}

}  // namespace

std::string write_dashboard(const Store& store, UtcTime now, OutputFolder& folder) {
  folder.check_name("index.html");
  const std::vector<Event> events = read_events(store);
  Value data = {{"format", 1},
                {"version", FABFAULT_VERSION},
                {"time", now},
                {"nights", nights_json(events)},
                {"series", Value::array()},
                {"claims", latest_claims(store)}};
  std::vector<TableRow> rows = {{"Series", "campaigns", "latest", "figure", "", "worse", "state"}};
  for (const Series& series : read_series(store, events)) {
    const GateState state = state_of(store, series, events, now);
    if (state.retired && series.points.empty()) continue;
    data["series"].push_back(series_json(series, state));
    if (!series.points.empty()) write_latest(store, series, state, folder);
    rows.push_back(terminal_row(series, state));
  }
  folder.add_file("index.html", format_page("Nightly campaigns", data, embedded::dashboard_js()));
  folder.commit();
  return format_table(rows);
}

}  // namespace fabfault
