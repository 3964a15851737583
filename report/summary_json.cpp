#include "report/summary_json.h"

#include "report/failure_rate.h"
#include "report/json_values.h"
#include "report/purpose.h"
#include "report/upset_report.h"

namespace fabfault {
namespace {

Value five_counts(const Counts& counts) {
  Value value = {{"total", counts.total}};
  for (std::size_t status = 0; status < kStatusNames.size(); ++status) {
    value[std::string(kStatusNames[status])] = counts.by_status[status];
  }
  return value;
}

Value by_name(const std::vector<Group>& groups) {
  Value value = Value::object();
  for (const Group& group : groups) value[group.name] = five_counts(group.counts);
  return value;
}

Value by_reason(const Counts& counts) {
  Value value;
  // Reason 0 is that of the detected faults.
  for (std::size_t reason = 1; reason < kReasonNames.size(); ++reason) {
    value[std::string(kReasonNames[reason])] = counts.by_reason[reason];
  }
  return value;
}

Value by_test(const RunRecord& record) {
  Value value = Value::array();
  for (std::size_t i = 0; i < record.tests.size(); ++i) {
    value.push_back({{"name", record.tests[i].name},
                     {"cycles", record.tests[i].cycles},
                     {"newly_detected", record.tally.newly_detected[i]}});
  }
  return value;
}

Value interval_json(const std::optional<Interval>& interval) {
  if (!interval) return {};
  return {{"low", interval->low}, {"high", interval->high}, {"confidence", interval->confidence}};
}

Value upset_counts(const char* title, const UpsetCounts& counts) {
  return {{title, counts.total},
          {"relevant", counts.relevant},
          {"unexercised", counts.unexercised},
          {"failing", counts.failing},
          {"possibly_failing", counts.possibly_failing}};
}

Value upsets_json(const RunRecord& record) {
  Value value = upset_counts("bits", population_of(record, kBitPopulation).counts);
  value["unmodelled"] = unmodelled_upsets(record);
  value["persistent"] = record.is_scrubbed() ? Value(record.tally.persistent) : Value();
  value["possibly_persistent"] =
      record.is_scrubbed() ? Value(record.tally.possibly_persistent) : Value();
  value["accumulation"] = nullptr;
  for (const Accumulated& step : accumulation_of(record)) {
    value["accumulation"].push_back({{"upsets", step.upsets},
                                     {"drawn", step.counts.total},
                                     {"failing", step.counts.failing},
                                     {"possibly_failing", step.counts.possibly_failing},
                                     {"interval", interval_json(step.interval)}});
  }
  value["failure_rate"] = nullptr;
  if (const std::optional<FailureRate> rate = failure_rate(record)) {
    value["failure_rate"] = {
        {"per_second", rate->failing},
        {"with_possibly_failing", rate->with_possible},
        {"fit", rate->failing * kSecondsOfFit},
        {"interval",
         interval_json(Interval{rate->low, rate->high, record.options.faults.confidence})}};
  }
  value["registers"] = upset_counts("upsets", upsets_of_state(record));
  for (const std::string_view name : kPopulationNames) {
    const Population population = population_of(record, name);
    const Draw& draw = population.draw;
    Value& each = value["populations"][std::string(name)] =
        upset_counts("upsets", population.counts);
    each["size"] = or_null(draw.size);
    const bool is_sample = record.estimate || (!draw.is_whole() && !record.options.shard);
    each["interval"] = nullptr;
    if (is_sample && draw.drawn > 0) {
      each["interval"] =
          interval_json(draw.interval(population.counts.failing, record.options.faults.confidence));
    }
  }
  return value;
}

Value alarms_json(const Tally& tally, const DesignRecord& design) {
  Value value = five_counts(tally.alarmed);
  value["in_time"] = tally.alarmed_in_time;
  value["diagnosed"] = tally.diagnosed;
  value["undiagnosed"] = tally.undiagnosed();
  value["levels"] = Value::array();
  for (const AlarmLevel& level : design.alarm_levels) {
    value["levels"].push_back(
        {{"output", level.output},
         {"active", level.is_active_high ? "high" : "low"},
         {"source", kAlarmSourceNames.at(static_cast<std::size_t>(level.source))}});
  }
  return value;
}

Value outputs_json(const RunRecord& record) {
  const OutputActivity& activity = record.activity;
  if (activity.observed == 0) return {};
  return {{"observed", activity.observed},
          {"left_out", record.design ? record.design->left_out : 0},
          {"never_known", activity.never_known},
          {"rarely_known", activity.rarely_known},
          {"never_changed", activity.never_changed}};
}

Value test_time_json(const TestTime& time) {
  return {{"running", time.running},
          {"reading", time.reading},
          {"loading", time.loading},
          {"partial_loading", or_null(time.partial_loading)},
          {"full", time.with(time.loading)},
          {"partial", time.partial_loading ? Value(time.with(*time.partial_loading)) : Value()}};
}

void add_fabric_options(const FabricOptions& fabric, Value& value) {
  value["device"] = fabric.device;
  value["db"] = or_null(fabric.database);
  if (fabric.description) value["fabric"] = *fabric.description;
  value["record"] = recorder_name(fabric.generation.recorder);
  value["scheme"] = or_null(fabric.scheme);
  value["scheme_seed"] = fabric.scheme ? Value(fabric.generation.seed) : Value();
  value["harness_tmr"] = fabric.scheme ? Value(fabric.generation.harness_tmr) : Value();
  value["harness_tap"] = fabric.scheme ? Value(fabric.generation.harness_tap) : Value();
  value["max_tcs"] = or_null(fabric.generation.max_tcs);
  value["target_coverage"] = or_null(fabric.generation.target_coverage);
  value["pcf"] = or_null(fabric.generation.pcf);
  value["package"] = or_null(fabric.generation.package);
  value["tests"] = or_null(fabric.tests);
}

void add_design_options(const DesignOptions& design, Value& value) {
  value["files"] = design.files;
  value["top"] = or_null(design.top);
  value["param"] = design.verilog.parameters;
  value["define"] = design.verilog.defines;
  value["include"] = design.verilog.includes;
  value["ram_cells"] = design.verilog.ram_cells;
  value["liberty"] = design.verilog.liberty;
  value["vectors"] = design.vectors.empty()       ? Value()
                     : design.vectors.size() == 1 ? Value(design.vectors.front())
                                                  : Value(design.vectors);
  value["cycles"] = or_null(design.cycles);
  value["pull_up"] = design.pull_up.empty() ? Value() : Value(design.pull_up);
  value["every_edge"] = design.every_edge;
  value["strobe"] = design.strobe.empty() ? Value() : Value(design.strobe);
  value["clock"] = or_null(design.clock);
  value["scope"] = or_null(design.scope);
  value["init"] = std::string(1, to_char(design.init));
  value["source_check"] = design.is_bitstream() ? Value() : Value(design.source_check_seconds);
  value["observe"] = design.observe.empty() ? Value() : Value(design.observe);
  value["alarm"] = design.alarm.empty() ? Value() : Value(design.alarm);
  value["alarm_within"] = or_null(design.alarm_within);
  value["flip_at"] = design.flip_at.empty() ? Value() : Value(design.flip_at);
  value["only"] = design.only.empty() ? Value() : Value(design.only);
  value["exclude"] = design.exclude.empty() ? Value() : Value(design.exclude);
  value["prove"] = design.proves_redundancy;
  value["pcf"] = or_null(design.pcf);
  value["package"] = or_null(design.package);
  value["db"] = or_null(design.database);
  if (design.fabric) value["fabric"] = *design.fabric;
  value["register_upsets"] = design.is_bitstream() ? Value(design.register_upsets) : Value();
  value["netlist"] = or_null(design.netlist);
  value["image"] = or_null(design.image);
  value["lock_after"] = design.pcf ? Value(design.lock_after) : Value();
  value["burst"] = design.is_bitstream() ? Value(design.burst) : Value();
  value["scrub_after"] = or_null(design.scrub_after);
}

Value source_check_json(const RunRecord& record) {
  if (!record.design || !record.design->source_check) return {};
  const SourceCheckRecord& check = *record.design->source_check;
  return {{"state", name_of(check.state)},
          {"cycles", check.cycles},
          {"values", check.values},
          {"unconfirmed", check.unconfirmed},
          {"cause", check.cause.empty() ? Value() : Value(check.cause)}};
}

Value effective_options(const RunRecord& record) {
  const RunOptions& options = record.options;
  const FaultRequest& request = options.faults;
  Value value;
  if (options.fabric) add_fabric_options(*options.fabric, value);
  if (options.design) add_design_options(*options.design, value);
  value["engine"] = options.engine;
  value["simd"] = or_null(options.simd);
  value["threads"] = options.threads;
  value["undriven"] = std::string(1, to_char(options.undriven));
  value["kinds"] = kind_names(record.kinds);
  value["kinds_given"] = request.kinds.has_value();
  value["faults"] = or_null(request.file);
  value["sample"] = or_null(request.sample);
  value["multiple"] = or_null(request.multiple);
  value["accumulate"] = request.accumulates;
  value["confidence"] = request.sample ? Value(request.confidence) : Value();
  value["seed"] = request.seed;
  value["cross_check"] = options.cross_check;
  const Recording& recording = options.recording;
  value["min_coverage"] = or_null(recording.min_coverage);
  value["max_failing"] = or_null(recording.max_failing);
  value["min_diagnostic_coverage"] = or_null(recording.min_diagnostic_coverage);
  value["cross_section"] = or_null(recording.cross_section);
  value["flux"] = or_null(recording.flux);
  value["out"] = or_null(recording.out);
  value["store"] = or_null(recording.store);
  value["label"] = or_null(recording.label);
  value["revision"] = or_null(recording.revision);
  value["date"] = recording.date ? Value(format_utc(*recording.date)) : Value();
  return value;
}

void add_what_ran(const RunRecord& record, Value& summary) {
  const RunOptions& options = record.options;
  summary["format"] = kSummaryFormat;
  summary["version"] = record.version;
  summary["purpose"] = words_of(purpose_of(record)).key;
  summary["device"] = options.fabric ? Value(options.fabric->device) : Value();
  if (record.design && record.is_of_bitstream()) summary["device"] = record.design->device;
  summary["pattern"] = record.pattern.empty() ? Value() : Value(record.pattern);
  summary["design"] = record.design ? Value(record.design->name) : Value();
  const bool is_verilog = record.design && !record.design->front_end.empty();
  summary["front_end"] = record.design && is_verilog ? Value(record.design->front_end) : Value();
  summary["parameters"] = record.design && is_verilog ? Value(record.design->parameters) : Value();
  summary["scheme"] = options.fabric ? or_null(options.fabric->scheme) : Value();
  summary["harness"] = record.tests_with_harness() > 0;
  summary["engine"] = options.engine;
  summary["simd"] = or_null(options.simd);
  summary["threads"] = options.threads;
  summary["options"] = effective_options(record);
  summary["shard"] = nullptr;
  if (options.shard) {
    summary["shard"] = {{"index", options.shard->index},
                        {"count", options.shard->count},
                        {"campaign_faults", record.whole.faults},
                        {"candidates", record.whole.candidates},
                        {"classes", record.whole.classes}};
  }
  summary["hashes"] = {{"inputs", record.hashes.inputs},
                       {"universe", record.hashes.universe},
                       {"tests", record.hashes.tests},
                       {"faults_csv", record.hashes.faults_csv}};
  summary["configurations"] = record.tests.size();
  summary["cycles"] = record.cycles();
  summary["test_time"] = record.test_time ? test_time_json(*record.test_time) : Value();
  summary["harness_tcs"] = Value::array();
  for (const TestRecord& test : record.tests) {
    if (test.harness) summary["harness_tcs"].push_back(test.name);
  }
  summary["inner_taps"] = options.fabric ? Value(record.inner_taps) : Value();
  summary["outputs"] = outputs_json(record);
  summary["source_check"] = source_check_json(record);
  summary["design_size"] = nullptr;
  if (const std::optional<DesignRecord>& design = record.design) {
    summary["design_size"] = {{"inputs", design->inputs},
                              {"outputs", design->outputs},
                              {"alarms", design->alarms},
                              {"gates", design->gates},
                              {"registers", design->registers},
                              {"recorded_values", design->compared},
                              {"clock_columns", design->clocks},
                              {"clock_sources", design->clock_sources},
                              {"memory_cells", design->memory_cells}};
  }
}

void add_results(const RunRecord& record, Value& summary) {
  const Tally& tally = record.tally;
  summary["faults"] = five_counts(tally.all);
  summary["by_kind"] = by_name(tally.by_kind);
  summary["by_class"] = by_name(tally.by_class);
  summary["by_module"] = record.has_source() ? by_name(tally.by_module) : Value();
  summary["excluded"] =
      record.design && record.is_filtered() ? Value(record.design->excluded) : Value();
  summary["by_reason"] = by_reason(tally.all);
  Value& escapes = summary["escapes_by_class"] = Value::object();
  for (const Group& group : tally.by_class) escapes[group.name] = by_reason(group.counts);
  summary["interior"] = record.design ? Value() : by_name(tally.interior_by_kind);
  summary["upsets"] = record.has_upsets() ? upsets_json(record) : Value();
  summary["uncertain"] = record.leaves_out_outputs() ? five_counts(tally.uncertain) : Value();
  summary["collapsed"] =
      record.design && !record.is_of_bitstream() ? five_counts(record.design->collapsed) : Value();
  summary["by_tc"] = by_test(record);
  summary["fault_coverage"] = or_null(tally.all.fault_coverage());
  summary["test_coverage"] = or_null(tally.all.test_coverage());
  for (const char* key : {"diagnostic_coverage", "diagnostic_interval", "alarms", "population",
                          "interval", "cross_check", "disagreements", "verilator", "kernels"}) {
    summary[key] = nullptr;
  }
  if (record.design && record.has_alarms()) {
    summary["diagnostic_coverage"] = or_null(tally.diagnostic_coverage());
    summary["diagnostic_interval"] = interval_json(diagnostic_interval(record));
    summary["alarms"] = alarms_json(tally, *record.design);
  }
  if (const std::optional<CompiledRuns>& compiled = record.compiled) {
    summary["verilator"] = {{"runs", compiled->runs},
                            {"referred", compiled->referred},
                            {"compile_seconds", compiled->compile_seconds},
                            {"referred_seconds", compiled->referred_seconds}};
  }
  for (std::size_t n = 0; record.kernels && n < kKernelNames.size(); ++n) {
    const auto [faults, seconds] = record.kernels->shares[n];
    summary["kernels"][std::string(kKernelNames[n])] = {{"faults", faults}, {"seconds", seconds}};
  }
  if (record.estimate) {
    if (!record.estimate->population.empty()) summary["population"] = record.estimate->population;
    summary["interval"] = interval_json(record.estimate->interval);
  }
  if (record.cross_check) {
    summary["cross_check"] = {{"faults", record.cross_check->faults},
                              {"mismatches", record.cross_check->mismatches.size()}};
    summary["disagreements"] = record.cross_check->mismatches;
  }
  summary["seconds"] = {{"generate", or_null(record.seconds.generate)},
                        {"simulate", record.seconds.simulate},
                        {"total", record.seconds.total}};
}

}  // namespace

std::string format_summary(const RunRecord& record) {
  Value summary;
  add_what_ran(record, summary);
  add_results(record, summary);
  return json_file_text(summary);
}

}  // namespace fabfault
