#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "report/json_values.h"
#include "report/populations.h"
#include "report/summary_json.h"
#include "support/error.h"

namespace fabfault {
namespace {

// Format 1 has gained fields over time, and one that a summary lacks counts as null.
const Value& given(const Value& object, const char* key) {
  static const Value null;
  return object.contains(key) ? object.at(key) : null;
}

template <typename Type>
void read_if_given(const Value& object, const char* key, Type& target) {
  if (const Value& value = given(object, key); !value.is_null()) target = value.get<Type>();
}

template <typename Type>
void read_if_given(const Value& object, const char* key, std::optional<Type>& target) {
  if (const Value& value = given(object, key); !value.is_null()) target = value.get<Type>();
}

Logic read_logic(const Value& value) {
  return value == "0" ? Logic::Zero : value == "1" ? Logic::One : Logic::X;
}

Counts read_counts(const Value& value) {
  Counts counts;
  if (value.is_null()) return counts;
  counts.total = value.at("total");
  for (std::size_t n = 0; n < kStatusNames.size(); ++n)
    counts.by_status[n] = value.at(std::string(kStatusNames[n]));
  return counts;
}

void read_reasons(const Value& value, Counts& counts) {
  counts.by_reason[0] = counts.detected();
  for (std::size_t n = 1; n < kReasonNames.size(); ++n)
    counts.by_reason[n] = value.value(std::string(kReasonNames[n]), std::uint64_t{0});
}

std::vector<Group> read_groups(const Value& value) {
  std::vector<Group> groups;
  for (const auto& item : value.items()) groups.push_back({item.key(), read_counts(item.value())});
  return groups;
}

Tally read_tally(const Value& summary) {
  Tally tally{read_counts(summary.at("faults")), read_groups(summary.at("by_kind")),
              read_groups(summary.at("by_class"))};
  read_reasons(summary.at("by_reason"), tally.all);
  for (Group& group : tally.by_class)
    read_reasons(summary.at("escapes_by_class").at(group.name), group.counts);
  tally.interior_by_kind = read_groups(summary.at("interior"));
  for (const Group& group : tally.interior_by_kind) tally.interior += group.counts;
  for (const Value& test : summary.at("by_tc"))
    tally.newly_detected.push_back(test.at("newly_detected"));
  tally.alarmed = read_counts(summary.at("alarms"));
  if (const Value& alarms = summary.at("alarms"); !alarms.is_null())
    tally.alarmed_in_time = alarms.at("in_time");
  tally.diagnosed = tally.alarmed.detected();
  read_if_given(summary.at("alarms"), "diagnosed", tally.diagnosed);
  if (tally.diagnosed > tally.dangerous()) throw InputError("has impossible counts of alarms");
  tally.uncertain = read_counts(given(summary, "uncertain"));
  read_if_given(given(summary, "upsets"), "persistent", tally.persistent);
  read_if_given(given(summary, "upsets"), "possibly_persistent", tally.possibly_persistent);
  for (const Value& step : given(given(summary, "upsets"), "accumulation")) {
    Counts& counts = tally.by_size.emplace_back(Counts{step.at("drawn")});
    counts.by_status = {step.at("failing"), step.at("possibly_failing")};
    if (counts.detected() + counts[Status::PossiblyDetected] > counts.total)
      throw InputError("has impossible counts of upsets");
  }
  tally.by_module = read_groups(given(summary, "by_module"));
  return tally;
}

void read_subject(const Value& value, RunOptions& options) {
  if (value.contains("device")) {
    FabricOptions& fabric = options.fabric.emplace(FabricOptions{value.at("device")});
    read_if_given(value, "scheme", fabric.scheme);
    read_if_given(value, "scheme_seed", fabric.generation.seed);
    read_if_given(value, "harness_tmr", fabric.generation.harness_tmr);
    read_if_given(value, "harness_tap", fabric.generation.harness_tap);
    read_if_given(value, "tests", fabric.tests);
    read_if_given(value, "max_tcs", fabric.generation.max_tcs);
    read_if_given(value, "target_coverage", fabric.generation.target_coverage);
    read_if_given(value, "pcf", fabric.generation.pcf);
    read_if_given(value, "package", fabric.generation.package);
    read_if_given(value, "db", fabric.database);
    read_if_given(value, "fabric", fabric.description);
    for (const Recorder recorder : {Recorder::Tiles, Recorder::AllResponses}) {
      if (given(value, "record") == recorder_name(recorder)) fabric.generation.recorder = recorder;
    }
    return;
  }
  DesignOptions& design = options.design.emplace(DesignOptions{});
  read_if_given(value, "files", design.files);
  read_if_given(value, "top", design.top);
  read_if_given(value, "param", design.verilog.parameters);
  read_if_given(value, "define", design.verilog.defines);
  read_if_given(value, "include", design.verilog.includes);
  read_if_given(value, "ram_cells", design.verilog.ram_cells);
  read_if_given(value, "liberty", design.verilog.liberty);
  if (const Value& vectors = given(value, "vectors"); !vectors.is_null())
    (vectors.is_array() ? vectors : Value::array({vectors})).get_to(design.vectors);
  read_if_given(value, "cycles", design.cycles);
  read_if_given(value, "pull_up", design.pull_up);
  read_if_given(value, "every_edge", design.every_edge);
  read_if_given(value, "strobe", design.strobe);
  read_if_given(value, "netlist", design.netlist);
  read_if_given(value, "image", design.image);
  read_if_given(value, "lock_after", design.lock_after);
  read_if_given(value, "burst", design.burst);
  read_if_given(value, "scrub_after", design.scrub_after);
  read_if_given(value, "clock", design.clock);
  read_if_given(value, "scope", design.scope);
  read_if_given(value, "source_check", design.source_check_seconds);
  read_if_given(value, "observe", design.observe);
  read_if_given(value, "alarm", design.alarm);
  read_if_given(value, "flip_at", design.flip_at);
  read_if_given(value, "only", design.only);
  read_if_given(value, "exclude", design.exclude);
  read_if_given(value, "prove", design.proves_redundancy);
  design.init = read_logic(value.at("init"));
  read_if_given(value, "alarm_within", design.alarm_within);
  read_if_given(value, "pcf", design.pcf);
  read_if_given(value, "package", design.package);
  read_if_given(value, "db", design.database);
  read_if_given(value, "fabric", design.fabric);
  read_if_given(value, "register_upsets", design.register_upsets);
}

void read_options(const Value& value, RunRecord& record) {
  RunOptions& options = record.options;
  read_subject(value, options);
  options.engine = value.at("engine");
  options.threads = value.at("threads");
  options.undriven = read_logic(value.at("undriven"));
  options.cross_check = value.at("cross_check");
  read_if_given(value, "simd", options.simd);

  FaultRequest& request = options.faults;
  for (const Value& kind : value.at("kinds"))
    record.kinds.set(static_cast<std::size_t>(parse_kind(kind.get<std::string>())));
  if (value.at("kinds_given").get<bool>()) request.kinds = record.kinds;
  read_if_given(value, "faults", request.file);
  read_if_given(value, "sample", request.sample);
  read_if_given(value, "multiple", request.multiple);
  read_if_given(value, "accumulate", request.accumulates);
  read_if_given(value, "confidence", request.confidence);
  request.seed = value.at("seed");

  Recording& recording = options.recording;
  read_if_given(value, "min_coverage", recording.min_coverage);
  read_if_given(value, "max_failing", recording.max_failing);
  read_if_given(value, "min_diagnostic_coverage", recording.min_diagnostic_coverage);
  read_if_given(value, "cross_section", recording.cross_section);
  read_if_given(value, "flux", recording.flux);
  read_if_given(value, "out", recording.out);
  read_if_given(value, "store", recording.store);
  read_if_given(value, "label", recording.label);
  read_if_given(value, "revision", recording.revision);
  if (const Value& date = value.at("date"); !date.is_null())
    recording.date = parse_utc(date.get<std::string>());
}

SourceCheckRecord read_source_check(const Value& value) {
  SourceCheckRecord check = {source_check_state_named(value.at("state")), value.at("cycles"),
                             value.at("values"), value.at("unconfirmed")};
  read_if_given(value, "cause", check.cause);
  return check;
}

DesignRecord read_design_record(const Value& summary, const RunRecord& record) {
  const Value& size = summary.at("design_size");
  DesignRecord design = {summary.at("design"),       size.at("inputs"),
                         size.at("outputs"),         size.at("gates"),
                         size.at("registers"),       size.at("alarms"),
                         size.at("recorded_values"), read_counts(summary.at("collapsed"))};
  read_if_given(summary, "device", design.device);
  read_if_given(summary, "front_end", design.front_end);
  read_if_given(summary, "parameters", design.parameters);
  read_if_given(size, "clock_columns", design.clocks);
  read_if_given(size, "clock_sources", design.clock_sources);
  read_if_given(size, "memory_cells", design.memory_cells);
  read_if_given(summary, "excluded", design.excluded);
  read_if_given(given(summary, "outputs"), "left_out", design.left_out);
  if (const Value& check = given(summary, "source_check"); !check.is_null())
    design.source_check = read_source_check(check);
  const Value& upsets = given(summary, "upsets");
  design.has_upsets = !upsets.is_null();
  if (!summary.contains("purpose")) {
    // 0.1 marked the upsets of a bitstream only.
    const Value& kinds = summary.at("by_kind");
    design.has_upsets = design.has_upsets || record.kinds == kinds_of({FaultKind::Flip}) ||
                        (kinds.size() == 1 && kinds.contains("flip"));
  }
  for (const auto& population : given(upsets, "populations").items()) {
    if (const Value& count = population.value().at("size"); !count.is_null())
      design.population_sizes[population.key()] = count;
  }
  for (const Value& level : given(summary.at("alarms"), "levels")) {
    const std::string source = level.at("source");
    const auto* const found = std::ranges::find(kAlarmSourceNames, source);
    if (found == kAlarmSourceNames.end()) throw InputError("has an unknown source of a level");
    design.alarm_levels.push_back(
        {level.at("output"), level.at("active") == "high",
         static_cast<AlarmLevel::Source>(found - kAlarmSourceNames.begin())});
  }
  return design;
}

void read_optional_parts(const Value& summary, RunRecord& record) {
  read_if_given(summary, "pattern", record.pattern);
  read_if_given(summary, "inner_taps", record.inner_taps);
  if (const Value& outputs = given(summary, "outputs"); !outputs.is_null()) {
    record.activity = {outputs.at("observed"), outputs.at("never_known"),
                       outputs.at("rarely_known"), outputs.at("never_changed")};
  }
  if (const Value time = summary.value("test_time", Value()); !time.is_null()) {
    TestTime& read = record.test_time.emplace(
        TestTime{time.at("running"), time.at("reading"), time.at("loading")});
    read_if_given(time, "partial_loading", read.partial_loading);
  }
  if (const Value& shard = summary.at("shard"); !shard.is_null()) {
    const Shard place{shard.at("index"), shard.at("count")};
    if (place.index == 0 || place.index > place.count || place.count > kMostShards)
      throw InputError("has an impossible shard number");
    record.options.shard = place;
    record.whole = {shard.at("campaign_faults"), shard.at("candidates"), shard.at("classes")};
  }
  if (!summary.at("design_size").is_null()) record.design = read_design_record(summary, record);
  if (const Value& runs = summary.at("verilator"); !runs.is_null()) {
    record.compiled = {runs.at("runs"), runs.at("referred"), runs.at("compile_seconds"),
                       runs.at("referred_seconds")};
  }
  if (const Value kernels = summary.value("kernels", Value()); !kernels.is_null()) {
    KernelWork& work = record.kernels.emplace();
    for (std::size_t n = 0; n < kKernelNames.size(); ++n) {
      const Value& share = kernels.at(std::string(kKernelNames[n]));
      work.shares[n] = {share.at("faults"), share.at("seconds")};
    }
  }
  if (const Value& interval = summary.at("interval"); !interval.is_null()) {
    record.estimate = {
        record.options.faults.accumulates ? "" : summary.at("population").get<std::string>(),
        {interval.at("low"), interval.at("high"), interval.at("confidence")}};
  }
  if (const Value& check = summary.at("cross_check"); !check.is_null())
    record.cross_check = {check.at("faults"), summary.at("disagreements")};
}

RunRecord read_record(const Value& summary) {
  if (const unsigned format = summary.at("format"); format > kSummaryFormat)
    throw InputError(fmt::format("has format {}, from a newer fabfault", format));
  RunRecord record;
  record.version = summary.at("version");
  read_options(summary.at("options"), record);
  read_optional_parts(summary, record);
  const std::set<std::string> with_harness = summary.at("harness_tcs");
  for (const Value& test : summary.at("by_tc")) {
    const std::string name = test.at("name");
    record.tests.push_back({name, test.at("cycles"), with_harness.contains(name)});
  }
  record.tally = read_tally(summary);
  for (const Population& population : populations_of(record)) {
    if (population.draw.size.value_or(UINT64_MAX) < population.draw.drawn ||
        population.counts.at_risk() > population.draw.drawn)
      throw InputError("has impossible counts of upsets");
  }
  // The interval that 0.1 stored was of all populations together.
  if (record.estimate) narrow_to_one_population(record, *record.estimate);
  const Value& hashes = summary.at("hashes");
  record.hashes = {hashes.at("inputs"), hashes.at("universe"), hashes.at("tests"),
                   hashes.at("faults_csv")};
  const Value& seconds = summary.at("seconds");
  record.seconds = {{}, seconds.at("simulate"), seconds.at("total")};
  read_if_given(seconds, "generate", record.seconds.generate);
  return record;
}

}  // namespace

RunRecord parse_summary(std::string_view text, const std::string& file) {
  try {
    return at_place({file}, [&] { return read_record(Value::parse(text)); });
  } catch (const Value::exception& error) {
    throw InputError({file}, "is not a summary as fabfault writes it: " + cause_of(error));
  }
}

}  // namespace fabfault
