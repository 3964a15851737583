// How a fault of a fabric hurts the design that lies on it.
#pragma once

#include <array>
#include <cstdint>
#include <string_view>

#include "fabric/bitstream/placed_design.h"
#include "faults/fault.h"

namespace fabfault {

struct Mechanism {
  // docs/upsets.md says what each means.
  enum class Type : std::uint8_t {
    None,
    Table,
    Setting,
    State,
    Stuck,
    Open,
    Misroute,
    Short,
    Stray,
    Clock,
    Unmodelled
  };
  static constexpr std::array<std::string_view, 11> kNames = {
      "",         "table", "setting", "state", "stuck",     "open",
      "misroute", "short", "stray",   "clock", "unmodelled"};

  Type type = Type::None;
  WireId victim;     // It is valid for a fault of the routing.
  WireId aggressor;  // It is valid if the net of this wire now reaches the victim.

  [[nodiscard]] std::string_view name() const { return kNames[static_cast<std::size_t>(type)]; }
};

Mechanism mechanism_of_routing_defect(const PlacedDesign& design, const Fault& fault);
// The bit belongs to a mux.
Mechanism mechanism_of_routing_flip(const PlacedDesign& design, BitId bit);

}  // namespace fabfault
