// The cells of Lattice's library that Yosys's synth_ice40 uses for logic.
#include <array>

#include "netlist/formats/families/registry.h"

namespace fabfault {
namespace {

constexpr std::array<GateCell, 2> kIce40Gates{{
    {"SB_CARRY", "I0 I1 CI CO", DriverKind::Cover, "11- 1-1 -11"},
    {"SB_GB", "USER_SIGNAL_TO_GLOBAL_BUFFER GLOBAL_BUFFER_OUTPUT", DriverKind::Buffer},
}};

std::optional<FlipFlopCell> ice40_flip_flop(std::string_view type) {
  const auto take = [&](std::string_view prefix) {
    const bool is_there = type.starts_with(prefix);
    if (is_there) type.remove_prefix(prefix.size());
    return is_there;
  };
  if (!take("SB_DFF")) return {};
  FlipFlopCell cell{{.falling_edge = take("N"), .start = Logic::Zero}};
  const bool has_enable = take("E");
  if (type == "SR" || type == "SS") {
    cell.stages = {{type.substr(1), true, static_cast<Logic>(type == "SS")}};
  } else if (type == "R" || type == "S") {
    (type == "S" ? cell.kind.set : cell.kind.reset) = Control::ActiveHigh;
  } else if (!type.empty()) {
    return {};
  }
  if (has_enable) cell.stages.push_back({"E"});
  return cell;
}

}  // namespace

BuiltInLibrary ice40_cells() {
  return {"the iCE40", kIce40Gates, ice40_flip_flop, "SB_LUT4"};
}

}  // namespace fabfault
