// What a dump shows of the inside of the design before cycle 1: its parameters and registers.
#pragma once

#include <functional>
#include <optional>
#include <span>
#include <string>
#include <unordered_map>
#include <unordered_set>
#include <vector>

#include "netlist/design/design.h"
#include "netlist/formats/verilog_options.h"
#include "sim/stimulus/vcd_syntax.h"

namespace fabfault {

class VcdOpening {
 public:
  // One bit of a variable, counted from the right. Empty if the dump has given it no value.
  using Levels = std::function<std::optional<Logic>(const VcdVariable&, std::uint64_t)>;

  // `scopes` are those with the design's ports, and `is_chosen` says that the user named them.
  VcdOpening(const VcdHeader& header, const Design& design, std::span<const std::string> scopes,
             bool is_chosen, Levels levels);

  // See DumpSamples for both. `outputs` are those recorded for cycle 1.
  [[nodiscard]] NamedValues parameters() const;
  [[nodiscard]] std::vector<Logic> state(std::span<const Logic> outputs) const;

 private:
  // By their paths below the instance, without their ranges.
  using Signals = std::unordered_map<std::string, const VcdVariable*>;

  [[nodiscard]] std::string find_instance(std::span<const std::string> scopes) const;
  [[nodiscard]] Logic level_of(std::string_view name, const Signals& signals) const;

  const VcdHeader& header_;
  const Design& design_;
  Levels levels_;
  std::unordered_set<std::string_view> names_;  // Of the design's nets and buses.
  std::optional<std::string> instance_;         // Empty if the dump has only a bench around it.
};

}  // namespace fabfault
