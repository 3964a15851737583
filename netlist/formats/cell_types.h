// How a library describes the cells that netlists use without defining them.
#pragma once

#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "netlist/design/design.h"

namespace fabfault {

struct GateCell {
  std::string_view type;
  std::string_view pins;  // The output comes last.
  DriverKind kind;
  std::string_view cubes = {};
  bool value_on_match = true;
};

// A multiplexer before a register: while its pin is active, it gives a constant or lets data pass.
struct DataStage {
  std::string_view pin;
  bool active_high = true;
  std::optional<Logic> constant;  // None for an enable.
};

struct FlipFlopCell {
  Register kind;
  std::string_view reset_pin = "R";
  std::string_view set_pin = "S";
  std::vector<DataStage> stages;  // From the data pin on.
};

struct BuiltInLibrary {
  std::string_view title;  // For messages.
  std::span<const GateCell> gates;
  std::optional<FlipFlopCell> (*flip_flop)(std::string_view type) = nullptr;
  std::string_view table;  // The type of its table with the pins I0 to I3 and O, if it has one.
};

}  // namespace fabfault
