#include "report/terminal.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "bist/schemes.h"
#include "report/caveats.h"
#include "report/format.h"
#include "report/purpose.h"
#include "report/upset_report.h"
#include "support/text/text.h"

namespace fabfault {
namespace {

std::string spaced(std::string_view name) {
  std::string text(name);
  std::replace(text.begin(), text.end(), '_', ' ');
  return text;
}

std::string describe_tests(const FabricOptions& options, const RunRecord& record) {
  std::vector<std::string> sources;
  if (options.scheme)
    sources.push_back(fmt::format("scheme {} (seed {})", *options.scheme, options.generation.seed));
  if (options.tests) sources.push_back("folder " + quote(*options.tests));
  return fmt::format("{}: {}, {}", fmt::join(sources, " and "), counted(record.tests.size(), "TC"),
                     counted(record.cycles(), "cycle"));
}

std::string describe_harness(const SchemeOptions& options, const RunRecord& record) {
  const std::size_t count = record.tests_with_harness();
  if (count == 0) return "none";
  return fmt::format("in {} of {}{}{}, assumed free of faults", grouped(count),
                     counted(record.tests.size(), "TC"), options.harness_tmr ? ", triplicated" : "",
                     options.harness_tap ? ", behind a test access port" : "");
}

std::string describe_faults(const RunRecord& record) {
  const FaultRequest& request = record.options.faults;
  std::string text = grouped(record.tally.all.total);
  if (const std::optional<Shard>& shard = record.options.shard) {
    text += fmt::format(" in shard {}/{} of {}", shard->index, shard->count,
                        grouped(record.whole.faults));
  }
  text += request.sample ? " drawn from " : ", ";
  text += request.file ? "the list " + quote(*request.file) : "the uncollapsed universe";
  if (!request.kinds) return text;
  return fmt::format("{}, only {}", text, fmt::join(kind_names(record.kinds), ", "));
}

std::string describe_repairs(const FabricOptions& options) {
  const std::size_t count = scheme_repairs(options.scheme.value_or("")).size();
  if (count == 0) return "";
  return field("Repairs",
               fmt::format("{} to the published TCs; 'fabfault generate' lists them", count));
}

std::string describe_fabric(const FabricOptions& options, const RunRecord& record) {
  return describe_part(options, record.pattern) + field("Tests", describe_tests(options, record)) +
         describe_repairs(options) +
         field("Harness", describe_harness(options.generation, record)) +
         (record.inner_taps == 0
              ? ""
              : field("Inner taps", counted(record.inner_taps, "ideal probe") +
                                        " inside the fabric, which a chip lacks")) +
         (record.test_time ? describe_test_time(*record.test_time, options.generation.recorder)
                           : "") +
         field("Faults", describe_faults(record)) +
         field("Undriven pins", fmt::format("read {}", to_char(record.options.undriven)));
}

std::string describe_verilog(const VerilogOptions& options, const DesignRecord& design) {
  if (design.front_end.empty()) return "";
  const auto assignments = [](const NamedValues& values) {
    std::vector<std::string> items;
    items.reserve(values.size());
    for (const auto& [name, value] : values)
      items.push_back(printable(fmt::format("{}={}", name, value)));
    return items.empty() ? "none" : fmt::to_string(fmt::join(items, ", "));
  };
  return field("Read by", design.front_end + "; macros: " + assignments(options.defines)) +
         (design.parameters.empty() ? "" : field("Parameters", assignments(design.parameters)));
}

std::string describe_design(const DesignOptions& options, const DesignRecord& design,
                            const RunRecord& record) {
  std::string text = field(
      "Design", fmt::format("{}: {}, {}, {}, {}", quote(design.name),
                            counted(design.inputs, "input"), counted(design.outputs, "output"),
                            counted(design.gates, record.is_of_bitstream() ? "logic cell" : "gate"),
                            counted(design.registers, "register")));
  if (design.memory_cells > 0)
    text += field("Memories",
                  counted(design.memory_cells, "cell") + ", which have faults only with --kinds");
  text += describe_verilog(options.verilog, design);
  const std::string compared =
      design.compared == 0
          ? ""
          : fmt::format("; {} as recorded", counted(design.compared, "output value"));
  const std::string files = options.vectors.size() == 1 ? quote(options.vectors.front())
                            : options.vectors.empty()   ? "none"
                                                        : counted(options.vectors.size(), "file");
  text +=
      field("Vectors", fmt::format("{}: {}{}", files, counted(record.cycles(), "cycle"), compared));
  if (!design.clocks.empty())
    text += field("Clocks", listed(design.clocks) + "; a cycle is one edge");
  for (const std::string& source : design.clock_sources)
    text += field("Clock source", printable(source));
  if (!options.strobe.empty()) text += field("Strobes", listed(options.strobe));
  if (record.is_of_bitstream()) {
    return text +
           field("Device",
                 design.device + (options.package ? ", package " + *options.package : "")) +
           field(record.has_upsets() ? "Upsets" : "Faults", describe_faults(record));
  }
  if (design.source_check) text += field("Source", describe(*design.source_check));
  if (design.registers > 0) {
    text += field("Registers", fmt::format("start at {} unless the design says otherwise",
                                           to_char(options.init)));
  }
  if (purpose_of(record) == Purpose::Upsets) return text + field("Upsets", describe_faults(record));
  return text + field("Faults", fmt::format("{}; {} after collapsing", describe_faults(record),
                                            grouped(design.collapsed.total)));
}

std::string status_table(const std::string& title, const std::vector<Group>& groups,
                         const Counts& all) {
  std::vector<TableRow> rows = {{title, "total"}};
  for (const std::string_view status : kStatusNames) rows[0].push_back(spaced(status));
  rows[0].emplace_back("coverage");
  const auto add_row = [&](const std::string& name, const Counts& counts) {
    TableRow& row = rows.emplace_back(TableRow{name, grouped(counts.total)});
    for (const std::uint64_t count : counts.by_status) row.push_back(grouped(count));
    row.push_back(percent_down(counts.detected(), counts.total));
  };
  for (const Group& group : groups) add_row(group.name, group.counts);
  add_row("all", all);
  return '\n' + format_table(rows);
}

std::string escape_table(const Tally& tally) {
  if (tally.all.detected() == tally.all.total) return "";
  // Reason 0 is that of the detected faults.
  std::vector<TableRow> rows = {{"Escapes by class"}};
  for (std::size_t reason = 1; reason < kReasonNames.size(); ++reason) {
    rows[0].push_back(spaced(kReasonNames[reason]));
  }
  const auto add_row = [&](const std::string& name, const Counts& counts) {
    if (counts.detected() == counts.total) return;
    TableRow& row = rows.emplace_back(TableRow{name});
    for (std::size_t reason = 1; reason < kReasonNames.size(); ++reason) {
      row.push_back(grouped(counts.by_reason[reason]));
    }
  };
  for (const Group& group : tally.by_class) add_row(group.name, group.counts);
  add_row("all", tally.all);
  return '\n' + format_table(rows);
}

// What each file of vectors adds to those before it.
std::string test_table(const RunRecord& record) {
  if (!record.design || record.tests.size() < 2) return "";
  std::vector<TableRow> rows = {{"By test", "cycles", "newly detected", "coverage so far"}};
  std::uint64_t detected = 0;
  for (std::size_t n = 0; n < record.tests.size(); ++n) {
    detected += record.tally.newly_detected[n];
    rows.push_back({printable(record.tests[n].name), grouped(record.tests[n].cycles),
                    grouped(record.tally.newly_detected[n]),
                    percent_down(detected, record.tally.all.total)});
  }
  return '\n' + format_table(rows);
}

std::string describe_sample(const RunRecord& record, const Estimate& estimate) {
  const FaultRequest& request = record.options.faults;
  const std::string drawn = grouped(request.sample.value_or(0));
  const std::string_view noun = words_of(purpose_of(record)).fault;
  const std::string what = request.multiple
                               ? fmt::format("sets of {}{} {}s", request.accumulates ? "1 to " : "",
                                             *request.multiple, noun)
                               : fmt::format("{}s", noun);
  // Each population of upsets has an interval of its own.
  if (purpose_of(record) == Purpose::Upsets)
    return field("Sample", fmt::format("{} {}, seed {}", drawn, what, request.seed));
  const std::optional<std::uint64_t> population = parse_unsigned(estimate.population);
  return field("Sample", fmt::format("{} of {} {}, seed {}", drawn,
                                     population ? grouped(*population) : estimate.population, what,
                                     request.seed)) +
         field("Interval",
               fmt::format("{} at {}% confidence ({}){}", percent_range(estimate.interval),
                           estimate.interval.confidence,
                           request.multiple ? "Clopper-Pearson" : "exact hypergeometric",
                           record.has_alarms() ? ", for fault coverage" : ""));
}

std::string describe_exclusions(const DesignOptions& options, const DesignRecord& design) {
  std::string text = counted(design.excluded, "fault") + " in no figure, by";
  for (const std::string& pattern : options.only) text += " --only " + quote(pattern);
  for (const std::string& pattern : options.exclude) text += " --exclude " + quote(pattern);
  return field("Excluded", text);
}

std::string describe_cross_check(const CrossCheck& check) {
  return fmt::format("{} replayed in SystemC: {}", counted(check.faults, "fault"),
                     check.mismatches.empty() ? "all agree"
                                              : grouped(check.mismatches.size()) +
                                                    " DISAGREE; do not trust this result");
}

std::string coverage_line(std::string_view label, std::string_view formula, std::uint64_t detected,
                          std::uint64_t whole) {
  return field(label, fmt::format("{} = {} / {} = {}", percent_down(detected, whole),
                                  grouped(detected), grouped(whole), formula));
}

std::string describe_alarm_levels(std::span<const AlarmLevel> levels) {
  using Source = AlarmLevel::Source;
  std::map<std::pair<Source, bool>, std::vector<std::string>> alike;
  for (const AlarmLevel& level : levels)
    alike[{level.source, level.is_active_high}].push_back(level.output);
  std::string text;
  for (const auto& [sort, names] : alike) {
    const auto [source, is_high] = sort;
    const std::string why = source == Source::Stated ? "as stated"
                            : source == Source::Constant
                                ? fmt::format("since the good run rests at {:d}", !is_high)
                                : "assumed, since the good run is not constant; state it "
                                  "with --alarm NAME=high or NAME=low";
    text += field("Alarm level",
                  fmt::format("{}: active {}, {}", listed(names), is_high ? "high" : "low", why));
  }
  return text;
}

std::string describe_alarms(const RunRecord& record, const DesignRecord& design) {
  const Tally& tally = record.tally;
  const AlarmWindow window = record.alarm_window();
  const std::string within = window ? " within " + counted(*window, "cycle") : "";
  std::string text =
      describe_alarm_levels(design.alarm_levels) +
      field("Alarms",
            fmt::format(
                "raised by {}; {} of them give a wrong output, and for {} the alarm is no later",
                counted(tally.alarmed.total, "fault"), grouped(tally.alarmed.detected()),
                grouped(tally.alarmed_in_time))) +
      field("Undiagnosed", fmt::format("{} of the {} that give a wrong output, or possibly do",
                                       grouped(tally.undiagnosed()),
                                       counted(tally.dangerous(), "dangerous fault"))) +
      coverage_line("Diagnostic cov.",
                    "detected with an alarm" + within + " / (detected + possibly detected)",
                    tally.diagnosed, tally.dangerous());
  if (const std::optional<Interval> interval = diagnostic_interval(record)) {
    text += field("Interval", fmt::format("{} at {}% confidence, for diagnostic coverage",
                                          percent_range(*interval), interval->confidence));
  }
  return text;
}

}  // namespace

std::string describe_part(const FabricOptions& options, const std::string& pattern) {
  if (pattern.empty()) return field("Device", options.device);
  return field("Device", options.device) +
         field("Pattern", pattern + (options.database ? ", from " + quote(*options.database) : ""));
}

std::string describe_test_time(const TestTime& time, Recorder recorder) {
  const auto with = [&](double loading) {
    return fmt::format("{:.1f} ms", 1000 * time.with(loading));
  };
  std::string text = with(time.loading) + " with full reconfiguration";
  if (time.partial_loading) text += ", " + with(*time.partial_loading) + " with partial";
  if (recorder != Recorder::None) text += fmt::format("; {} are recorded", recorder_name(recorder));
  return field("Test time", text);
}

std::string what_ran(const RunRecord& record) {
  const RunOptions& options = record.options;
  std::string text;
  if (options.fabric) text = describe_fabric(*options.fabric, record);
  if (options.design && record.design)
    text = describe_design(*options.design, *record.design, record);
  text += field("Engine", fmt::format("{}{}, {}", options.engine,
                                      options.simd ? " (" + *options.simd + ")" : "",
                                      counted(options.threads, "thread")));
  if (const std::optional<CompiledRuns>& compiled = record.compiled) {
    text +=
        field("Verilator", fmt::format("{:.1f} s compiling; {} of {} needed X and went to SystemC",
                                       compiled->compile_seconds, grouped(compiled->referred),
                                       counted(compiled->runs, "run")));
  }
  if (const std::optional<std::string>& revision = options.recording.revision)
    text += field("Revision", printable(*revision));
  text += field("Time", fmt::format("{:.1f} s, of which {:.1f} s simulating", record.seconds.total,
                                    record.seconds.simulate));
  return text;
}

std::string format_headline(const RunRecord& record) {
  std::string text;
  if (record.cross_check) text += field("Cross-check", describe_cross_check(*record.cross_check));
  if (record.options.design && record.design && record.is_filtered())
    text += describe_exclusions(*record.options.design, *record.design);
  if (record.estimate) text += describe_sample(record, *record.estimate);
  if (purpose_of(record) == Purpose::Upsets) return text + upset_headline(record);
  text += describe_gaps(idle_outputs(record.activity)) + describe_uncertain(record);
  const Counts& all = record.tally.all;
  if (record.design && !record.is_of_bitstream()) {
    const Counts& collapsed = record.design->collapsed;
    text += coverage_line("Collapsed", "detected / total, counting equivalent faults once",
                          collapsed.detected(), collapsed.total);
  }
  if (record.design && record.has_alarms()) text += describe_alarms(record, *record.design);
  text += coverage_line("Fault coverage", "detected / total", all.detected(), all.total);
  text += coverage_line("Test coverage", "detected / (total - untestable)", all.detected(),
                        all.testable());
  return text;
}

std::string format_result(const RunRecord& record) {
  const Tally& tally = record.tally;
  std::string text = what_ran(record);
  if (purpose_of(record) == Purpose::Upsets) {
    for (const std::vector<TableRow>& rows : {upset_rows(tally), weakest_module_rows(record)}) {
      if (!rows.empty()) text += '\n' + format_table(rows);
    }
    return text + '\n' + format_headline(record);
  }
  text += status_table("By kind", tally.by_kind, tally.all);
  text += status_table("By class", tally.by_class, tally.all);
  if (tally.interior.total > 0) {
    text += status_table("Interior tiles", tally.interior_by_kind, tally.interior);
  }
  text += test_table(record) + escape_table(tally) + '\n';
  return text + format_headline(record);
}

}  // namespace fabfault
