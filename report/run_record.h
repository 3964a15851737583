// All that reports say about a finished campaign.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "faults/selection.h"
#include "faults/tally.h"
#include "sim/cross_check.h"
#include "sim/design/design_options.h"
#include "sim/engine.h"

namespace fabfault {

// What `run` tests.
struct FabricOptions {
  std::string device;
  // Exactly one of the two.
  std::optional<std::string> scheme;
  std::optional<std::string> tests;
  std::uint64_t scheme_seed = 1;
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
  std::size_t cross_check = 0;
  std::optional<double> min_coverage;
  std::optional<std::string> out;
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
};

struct RunRecord {
  RunOptions options;
  std::optional<DesignRecord> design;
  KindSet kinds;  // Those that the selection admitted.
  std::optional<CompiledRuns> compiled;
  std::vector<TestRecord> tests;
  Tally tally;
  std::optional<Estimate> estimate;
  std::optional<CrossCheck> cross_check;
  RunHashes hashes;  // Only filled in if results are written.
  RunSeconds seconds;

  [[nodiscard]] std::vector<std::string> test_names() const;
  [[nodiscard]] bool has_alarms() const { return design && design->alarms > 0; }
  [[nodiscard]] std::uint64_t cycles() const;
  [[nodiscard]] std::size_t tests_with_harness() const;
};

// Why the campaign misses `min_coverage`; empty if it does not, or if there is no gate.
std::optional<std::string> missed_gate(const RunRecord& record);

}  // namespace fabfault
