#include "report/pages/report_page.h"

#include <fmt/format.h>

#include <map>

#include "report/pages/page.h"
#include "report/results/ci_files.h"
#include "report/summary_json.h"
#include "report/terminal.h"
#include "report/upset_report.h"
#include "support/process/shell.h"

namespace fabfault {
namespace {

Value tiles_json(const Survey& survey) {
  Value tiles = Value::array();
  for (const auto& [name, tile] : survey.tiles()) {
    if (!name.empty())
      tiles.push_back({{"name", name},
                       {"total", tile.counts.total},
                       {"detected", tile.counts.detected()},
                       {"possibly", tile.counts[Status::PossiblyDetected]},
                       {"bad", tile.bad}});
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

// Lists, and not objects, keep the page small. campaign.js names their items. Many faults share a
// place in the source, so each has only its position in `places`.
Value listed_json(const RunRecord& record, const Survey& survey, Value& places) {
  std::map<std::array<std::string, 2>, std::size_t> positions;
  Value listed = Value::array();
  const std::string text = survey.listed_rows();
  const RowMeaning& meaning = survey.meaning();
  const Purpose purpose = purpose_of(record);
  ResultRow row;
  for (ResultRows rows(text); rows.next(row);) {
    const auto [source, is_new] = positions.try_emplace(meaning.source_of(row), places.size());
    if (is_new) places.push_back(source->first);
    listed.push_back({field_text(row.fault), row.fault_class, row.tile,
                      static_cast<int>(row.status), static_cast<int>(row.reason),
                      static_cast<int>(meaning.is_uncertain(row)), source->second});
    if (purpose == Purpose::TestCoverage) continue;
    listed.back().push_back(row.cycle);
    listed.back().push_back(meaning.alarm_cycle(row));
    if (!record.is_of_bitstream()) continue;
    for (const auto column :
         {RowMeaning::Resource, RowMeaning::Net, RowMeaning::MechanismName, RowMeaning::OtherNet})
      listed.back().push_back(meaning.place_of(row, column));
    listed.back().push_back(survey.weak_spots().role_among_copies(row, meaning));
  }
  return listed;
}

Value rankings_json(const WeakSpots& spots) {
  constexpr std::size_t kMostRanked = 20;
  Value value;
  for (const auto& [key, ranking] :
       {std::pair("nets", WeakSpots::Nets), std::pair("mechanisms", WeakSpots::Mechanisms),
        std::pair("single_points", WeakSpots::SinglePoints),
        std::pair("joins", WeakSpots::Joins)}) {
    value[key] = Value::array();
    for (const auto& [name, failing, possibly, total] : spots.worst(ranking, kMostRanked))
      value[key].push_back({name, failing, possibly, total});
  }
  return value;
}

Value gated_json(const RunRecord& record) {
  const UpsetCounts counts = gated_upsets(record);
  return {{"noun", gated_upset_noun(record)},
          {"total", counts.total},
          {"relevant", counts.relevant},
          {"failing", counts.failing},
          {"possibly_failing", counts.possibly_failing}};
}

std::string_view script_for(Purpose purpose) {
  switch (purpose) {
    case Purpose::Upsets:
      return embedded::upsets_js();
    case Purpose::DiagnosticCoverage:
      return embedded::alarms_js();
    case Purpose::TestCoverage:
      break;
  }
  return embedded::report_js();
}

}  // namespace

std::string explain_command_of(const RunOptions& options) {
  std::vector<std::string> words = {"fabfault", "explain"};
  const auto add = [&](const std::string& name, const std::optional<std::string>& value) {
    if (value) words.insert(words.end(), {name, *value});
  };
  if (const std::optional<FabricOptions>& fabric = options.fabric) {
    add("--device", fabric->description.value_or(fabric->device));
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
    for (const std::string& file : design->vectors) add("--vectors", file);
    if (const auto cycles = design->cycles) add("--cycles", std::to_string(*cycles));
    if (design->every_edge) words.emplace_back("--every-edge");
    if (const auto after = design->scrub_after) add("--scrub-after", std::to_string(*after));
    for (const std::string& name : design->pull_up) add("--pull-up", name);
    for (const std::string& item : design->strobe) add("--strobe", item);
    add("--device", design->fabric);
    add("--pcf", design->pcf);
    add("--package", design->package);
    add("--db", design->database);
    add("--netlist", design->netlist);
    if (const auto image = design->image) add("--image", std::to_string(*image));
    if (design->lock_after != DesignOptions{}.lock_after)
      add("--lock-after", std::to_string(design->lock_after));
    add("--top", design->top);
    const VerilogOptions& verilog = design->verilog;
    for (const auto& [name, value] : verilog.parameters)
      add("--param", fmt::format("{}={}", name, value));
    for (const auto& [name, value] : verilog.defines) {
      if (name != "SYNTHESIS" || value != "1") add("--define", fmt::format("{}={}", name, value));
    }
    if (!verilog.defines.contains("SYNTHESIS")) add("--undefine", "SYNTHESIS");
    for (const std::string& folder : verilog.includes) add("--include", folder);
    for (const std::string& file : verilog.liberty) add("--liberty", file);
    if (verilog.ram_cells != VerilogOptions{}.ram_cells)
      add("--ram-cells", std::to_string(verilog.ram_cells));
    add("--clock", design->clock);
    add("--scope", design->scope);
    if (design->init != Logic::X) add("--init", std::string(1, to_char(design->init)));
    if (design->source_check_seconds != DesignOptions{}.source_check_seconds)
      add("--source-check", std::to_string(design->source_check_seconds));
    for (const std::string& name : design->observe) add("--observe", name);
    for (const std::string& name : design->alarm) add("--alarm", name);
    if (design->proves_redundancy) words.emplace_back("--prove");
  }
  return shell_line(words);
}

std::string format_report_page(const RunRecord& record, const Survey& survey) {
  Value failures = Value::array();
  for (const Check& check : checks_of(record)) {
    if (check.failure) failures.push_back(*check.failure);
  }
  Value places = Value::array();
  Value listed = listed_json(record, survey, places);
  const Value data = {
      {"title", record.title()},
      {"time", record.time},
      {"summary", Value::parse(format_summary(record))},
      {"failures", failures},
      {"no_evidence",
       record.options.shard ? Value() : or_null(lack_of_evidence(record, purpose_of(record)))},
      {"headline", fields_of(format_headline(record))},
      {"ran", fields_of(what_ran(record))},
      {"explain", explain_command_of(record.options)},
      {"statuses", kStatusNames},
      {"reasons", kReasonNames},
      {"tiles", tiles_json(survey)},
      {"curve", curve_json(survey)},
      {"gated", record.has_upsets() ? gated_json(record) : Value()},
      {"rankings", rankings_json(survey.weak_spots())},
      {"places", std::move(places)},
      {"listed", std::move(listed)}};
  return format_page(record.title(), data,
                     std::string(embedded::campaign_js()).append(script_for(purpose_of(record))));
}

}  // namespace fabfault
