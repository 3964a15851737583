// All that reports say about a finished campaign.
#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "bist/scheme_options.h"
#include "bist/test_time.h"
#include "faults/selection.h"
#include "faults/shard.h"
#include "faults/tally.h"
#include "sim/cross_check.h"
#include "sim/design/design_options.h"
#include "sim/design/output_activity.h"
#include "sim/engine.h"
#include "sim/source_check/source_check_record.h"
#include "support/utc_time.h"

namespace fabfault {

// What `run` tests.
struct FabricOptions {
  std::string device;
  // One of the two, or both. The folder's TCs then run last.
  std::optional<std::string> scheme;  // One name, or several between commas.
  std::optional<std::string> tests;
  SchemeOptions generation;
  std::optional<std::string> database;
  // What the name and the database give. Null in a record that was read back.
  std::shared_ptr<const Device> built;
  InputHashes database_hash;
  std::optional<std::string> description;  // The file of a fabric of the user's own.
};

// What is done with a finished campaign. A shard leaves the gate and the store to the merge.
struct Recording {
  std::optional<double> min_coverage;
  std::optional<std::string> out;
  std::optional<std::string> store;
  std::optional<std::string> label;
  std::optional<std::string> revision;
  std::optional<UtcTime> date;
  std::optional<std::uint64_t> max_failing;
  std::optional<double> min_diagnostic_coverage;
  // Both or neither: that of one bit in cm², and particles per cm² and second.
  std::optional<double> cross_section;
  std::optional<double> flux;

  [[nodiscard]] bool has_gate() const {
    return min_coverage || max_failing || min_diagnostic_coverage;
  }
  [[nodiscard]] bool keeps_rows() const { return out || store; }
};

// Every effective option of a campaign.
struct RunOptions {
  // Exactly one of the two.
  std::optional<FabricOptions> fabric;
  std::optional<DesignOptions> design;
  std::string engine;
  std::optional<std::string> simd;  // Only for an engine that uses vector instructions.
  std::size_t threads = 1;
  Logic undriven = Logic::Zero;
  FaultRequest faults;
  std::optional<Shard> shard;
  std::size_t cross_check = 0;
  Recording recording;
};

struct TestRecord {
  std::string name;
  std::uint32_t cycles = 0;
  bool harness = false;
};

struct RunHashes {
  InputHashes inputs;
  std::string universe;
  std::string tests;
  std::string faults_csv;
};

struct RunSeconds {
  std::optional<double> generate;
  double simulate = 0;
  double total = 0;
};

struct DesignRecord {
  std::string name;
  std::size_t inputs = 0;
  std::size_t outputs = 0;
  std::size_t gates = 0;
  std::size_t registers = 0;
  std::size_t alarms = 0;
  std::uint64_t compared = 0;  // Output values that the vector file had recorded.
  Counts collapsed;            // One fault of each class of equivalent ones.
  // Only for a bitstream, whose gates are logic cells and whose faults are not collapsed.
  std::string device;
  bool has_upsets = false;  // All its faults are flips.
  // How many upsets there were to choose from, by the name of their population. Sets of upsets have
  // no such number, and neither have the results of 0.1.
  std::map<std::string, std::uint64_t> population_sizes;
  std::size_t left_out = 0;  // The outputs that are neither observed nor alarms.
  std::vector<AlarmLevel> alarm_levels;
  std::vector<std::string> clocks;  // Those with columns. If there are any, a cycle is one edge.
  std::vector<std::string> clock_sources;  // The PLLs and oscillators, each with its frequency.
  std::uint64_t memory_cells = 0;          // These are of the memories that are primitives.
  std::uint64_t excluded = 0;  // The faults that --only and --exclude left out of the campaign.
  // Only for Verilog.
  std::string front_end;
  NamedValues parameters;                         // Those of the top module that were in force.
  std::optional<SourceCheckRecord> source_check;  // For Verilog, if `compared` is 0.
};

// What a shard tells the merge about the whole campaign.
struct WholeCampaign {
  std::uint64_t faults = 0;
  std::uint64_t candidates = 0;  // As in FaultSelection.
  std::vector<std::string> classes;
};

struct RunRecord {
  std::string version = FABFAULT_VERSION;
  UtcTime time = 0;
  RunOptions options;
  std::optional<DesignRecord> design;
  std::string pattern;  // As Device::pattern().
  std::optional<TestTime> test_time;
  KindSet kinds;  // Those that the selection admitted.
  std::optional<CompiledRuns> compiled;
  std::optional<KernelWork> kernels;  // Only from the packed engine, and none from release 0.1.
  WholeCampaign whole;
  std::vector<TestRecord> tests;
  OutputActivity activity;
  std::uint64_t inner_taps = 0;  // The number of inner_taps() in all TCs.
  Tally tally;
  std::optional<Estimate> estimate;
  std::optional<CrossCheck> cross_check;
  RunHashes hashes;  // Only filled in if results are written.
  RunSeconds seconds;

  // The device with its scheme, or the design.
  [[nodiscard]] std::string subject_name() const;
  // The same, after the label if there is one.
  [[nodiscard]] std::string title() const;
  [[nodiscard]] bool engines_disagree() const {
    return cross_check && !cross_check->mismatches.empty();
  }
  [[nodiscard]] std::vector<std::string> test_names() const;
  [[nodiscard]] bool has_alarms() const { return design && design->alarms > 0; }
  [[nodiscard]] bool is_of_bitstream() const { return design && !design->device.empty(); }
  [[nodiscard]] bool has_upsets() const { return design && design->has_upsets; }
  [[nodiscard]] bool is_scrubbed() const { return options.design && options.design->scrub_after; }
  [[nodiscard]] bool leaves_out_outputs() const { return design && design->left_out > 0; }
  // Whether its rows say where each fault stands in the source, which those of 0.1 do not.
  [[nodiscard]] bool has_source() const { return !tally.by_module.empty(); }
  [[nodiscard]] bool is_filtered() const {
    return options.design && !(options.design->only.empty() && options.design->exclude.empty());
  }
  [[nodiscard]] AlarmWindow alarm_window() const {
    return options.design ? options.design->alarm_within : std::nullopt;
  }
  [[nodiscard]] std::uint64_t cycles() const;
  [[nodiscard]] std::size_t tests_with_harness() const;
};

}  // namespace fabfault
