// What the user says about a design and its vectors.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "netlist/formats/verilog_options.h"
#include "netlist/logic.h"

namespace fabfault {

struct DesignOptions {
  std::vector<std::string> files;  // At least one.
  std::optional<std::string> top;
  std::string vectors;
  std::optional<std::string> clock;
  std::optional<std::string> scope;
  Logic init = Logic::X;
  // Names of outputs or of whole buses. If `observe` is empty, it is all that are no alarms.
  std::vector<std::string> observe;
  std::vector<std::string> alarm;  // Each may end in "=high" or "=low", its active level.
  // How many cycles after the first wrong output an alarm may come. Empty for no limit.
  std::optional<std::uint32_t> alarm_within;
  std::vector<std::uint32_t> flip_at;  // The cycles of the universe's flips; empty for all.

  // Only for a bitstream, which has a pin file or else is for a fabric of the user's own.
  std::optional<std::string> fabric;
  std::optional<std::string> pcf;
  std::optional<std::string> package;
  std::optional<std::string> database;
  std::uint64_t register_upsets = 1000;  // How many are drawn of flip-flops, and of RAM cells.

  VerilogOptions verilog;
  // How long Icarus Verilog may run the user's source, in seconds. With 0 it does not run.
  std::uint32_t source_check_seconds = 60;

  // Patterns of instance paths and nets, which choose among the faults.
  std::vector<std::string> only;
  std::vector<std::string> exclude;
  bool proves_redundancy = false;

  [[nodiscard]] bool is_bitstream() const { return pcf || fabric; }
};

}  // namespace fabfault
