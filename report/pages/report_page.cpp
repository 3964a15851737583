#include "report/pages/report_page.h"

#include <fmt/format.h>

#include "report/pages/page.h"
#include "report/results/ci_files.h"
#include "report/summary_json.h"
#include "report/terminal.h"
#include "support/shell.h"

namespace fabfault {
namespace {

Value tiles_json(const Survey& survey) {
  Value tiles = Value::array();
  for (const auto& [name, counts] : survey.tiles()) {
    if (!name.empty())
      tiles.push_back({{"name", name},
                       {"total", counts.total},
                       {"detected", counts.detected()},
                       {"possibly", counts[Status::PossiblyDetected]}});
  }
  return tiles;
}

Value curve_json(const Survey& survey) {
  Value curve = Value::array();
  std::uint64_t detected = 0;
  for (const Survey::CurvePoint& point : survey.curve())
    curve.push_back({point.cycle, detected += point.detected});
  return curve;
}

Value escapes_json(const Survey& survey, bool with_places) {
  Value escapes = Value::array();
  const std::string listed = survey.listed_escapes();
  ResultRow row;
  for (ResultRows rows(listed); rows.next(row);) {
    escapes.push_back({field_text(row.fault), row.fault_class, row.tile,
                       static_cast<int>(row.status), static_cast<int>(row.reason)});
    if (!with_places) continue;
    for (const std::string_view place : row.last_fields)
      escapes.back().push_back(field_text(place));
  }
  return escapes;
}

}  // namespace

std::string explain_command_of(const RunOptions& options) {
  std::vector<std::string> words = {"fabfault", "explain"};
  const auto add = [&](const std::string& name, const std::optional<std::string>& value) {
    if (value) words.insert(words.end(), {name, *value});
  };
  if (const std::optional<FabricOptions>& fabric = options.fabric) {
    add("--device", fabric->device);
    add("--db", fabric->database);
    add("--scheme", fabric->scheme);
    if (fabric->generation.recorder != Recorder::None)
      add("--record", std::string(recorder_name(fabric->generation.recorder)));
    add("--tests", fabric->tests);
    add("--pcf", fabric->generation.pcf);
    add("--package", fabric->generation.package);
    if (fabric->generation.seed != 1) add("--scheme-seed", std::to_string(fabric->generation.seed));
    if (const auto most = fabric->generation.max_tcs) add("--max-tcs", std::to_string(*most));
    if (const auto target = fabric->generation.target_coverage)
      add("--target-coverage", fmt::to_string(*target));
    if (fabric->generation.harness_tmr) words.emplace_back("--harness-tmr");
    if (fabric->generation.harness_tap) words.emplace_back("--harness-tap");
  }
  if (options.undriven != Logic::Zero) add("--undriven", std::string(1, to_char(options.undriven)));
  if (const std::optional<DesignOptions>& design = options.design) {
    for (const std::string& file : design->files)
      words.push_back(file.starts_with('-') ? "./" + file : file);
    add("--vectors", design->vectors);
    add("--pcf", design->pcf);
    add("--package", design->package);
    add("--db", design->database);
    add("--top", design->top);
    add("--clock", design->clock);
    add("--scope", design->scope);
    if (design->init != Logic::X) add("--init", std::string(1, to_char(design->init)));
    for (const std::string& name : design->observe) add("--observe", name);
    for (const std::string& name : design->alarm) add("--alarm", name);
  }
  return shell_line(words);
}

std::string format_report_page(const RunRecord& record, const Survey& survey) {
  Value failures = Value::array();
  for (const Check& check : checks_of(record)) {
    if (check.failure) failures.push_back(*check.failure);
  }
  const Value data = {{"title", record.title()},
                      {"time", record.time},
                      {"summary", Value::parse(format_summary(record))},
                      {"failures", failures},
                      {"headline", fields_of(format_headline(record))},
                      {"ran", fields_of(what_ran(record))},
                      {"explain", explain_command_of(record.options)},
                      {"statuses", kStatusNames},
                      {"reasons", kReasonNames},
                      {"tiles", tiles_json(survey)},
                      {"curve", curve_json(survey)},
                      {"escapes", escapes_json(survey, record.has_upsets())}};
  return format_page(record.title(), data,
                     record.has_upsets() ? embedded::upsets_js() : embedded::report_js());
}

}  // namespace fabfault
