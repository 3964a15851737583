// The test bench under which Icarus Verilog runs a user's own source.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "netlist/formats/verilog_options.h"
#include "sim/design/design_test.h"

namespace fabfault {

// The bench reads a line of bits for each cycle from kBenchVectors, and writes one to
// kBenchResponses. Before those it writes a line with 1 if every start value took hold, or else 0.
constexpr std::string_view kBenchModule = "fabfault_bench";
constexpr std::string_view kBenchVectors = "fabfault_vectors.txt";
constexpr std::string_view kBenchResponses = "fabfault_responses.txt";
// With this argument the start values are 1, and otherwise 0.
constexpr std::string_view kStartAtOne = "fabfault_start_at_one";

// A name by which the bench may be able to give a register its start value. The netlist does not
// say which of a net's names is the variable, so each is tried.
struct StartTarget {
  NetId net;
  std::string reference;  // In Verilog, from the bench.
};

// The registers for which the design declares no start value.
std::vector<NetId> unstarted_registers(const Design& design);
std::vector<StartTarget> start_targets(const Design& design);

struct SourceBench {
  std::string text;
  std::size_t first_target_line = 0;  // Each target has one line.
};

SourceBench write_source_bench(const DesignTest& test, const Elaboration& elaboration,
                               const NamedValues& parameters,
                               const std::vector<StartTarget>& targets);

}  // namespace fabfault
