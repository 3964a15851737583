// What the user says about a design and its vectors.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "netlist/design/clock.h"
#include "netlist/formats/verilog_options.h"
#include "netlist/logic.h"
#include "support/text/text.h"

namespace fabfault {

struct DesignOptions {
  std::vector<std::string> files;  // At least one.
  std::optional<std::string> top;
  std::vector<std::string>
      vectors;  // A file for each test. There may be none if `cycles` is given.
  // Each test is cut to this length, or holds its last vector until then.
  std::optional<std::uint32_t> cycles;
  std::optional<std::string> clock;  // One name, or several between commas.
  bool every_edge = false;           // A cycle is one edge, as it is with several clocks.
  std::optional<std::string> scope;
  Logic init = Logic::X;
  std::vector<std::string> pull_up;  // The board pulls these two-way ports up.
  // Names of outputs, of other nets or of whole buses. If `observe` is empty, it is all that are no
  // alarms.
  std::vector<std::string> observe;
  std::vector<std::string> alarm;   // Each may end in "=high" or "=low", its active level.
  std::vector<std::string> strobe;  // Each is DATA:VALID, and may end as an alarm may.
  // How many cycles after the first wrong output an alarm may come. Empty for no limit.
  std::optional<std::uint32_t> alarm_within;
  std::vector<std::uint32_t> flip_at;  // The cycles of the universe's flips; empty for all.

  // Only for a bitstream, which has a pin file or else is for a fabric of the user's own.
  std::optional<std::string> fabric;
  std::optional<std::string> pcf;
  std::optional<std::string> package;
  std::optional<std::string> database;
  std::optional<std::string> netlist;        // The router's, which knows the modules.
  std::optional<std::uint32_t> image;        // It chooses among those of a multiboot file.
  std::uint32_t lock_after = 64;             // A PLL's LOCK is low for so many cycles.
  std::uint64_t register_upsets = 1000;      // How many are drawn of flip-flops, and of RAM cells.
  std::uint32_t burst = 1;                   // How many neighbouring bits each upset flips.
  std::optional<std::uint32_t> scrub_after;  // A flipped bit is repaired after so many cycles.

  VerilogOptions verilog;
  // How long Icarus Verilog may run the user's source, in seconds. With 0 it does not run.
  std::uint32_t source_check_seconds = 60;

  // Patterns of instance paths and nets, which choose among the faults.
  std::vector<std::string> only;
  std::vector<std::string> exclude;
  bool proves_redundancy = false;

  // The names of the clocks as ports. Each may have been given by its path in a dump.
  [[nodiscard]] ClockChoice clock_choice() const {
    ClockChoice choice{.has_columns = every_edge};
    if (!clock) return choice;
    for (const std::string_view path : split(*clock, ','))
      choice.names.emplace_back(trim(path.substr(path.rfind('.') + 1)));
    return choice;
  }
  [[nodiscard]] bool is_bitstream() const { return pcf || fabric; }
};

}  // namespace fabfault
