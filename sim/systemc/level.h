// The values that the reference engine computes with.
#pragma once

#include <cstdint>

#include "netlist/logic.h"

namespace fabfault::systemc {

// What a wire carries. The last four occur only between a bus output and its bus.
enum class Level : std::uint8_t {
  Zero,
  One,
  X,
  Undriven,
  ZeroOrUndriven,
  OneOrUndriven,
  PulledUp,
  PulledDown,
};

constexpr Level to_level(Logic value) {
  return static_cast<Level>(value);
}

constexpr Logic to_logic(bool value) {
  return value ? Logic::One : Logic::Zero;
}

constexpr Logic invert(Logic value) {
  return value == Logic::X ? Logic::X : to_logic(value == Logic::Zero);
}

// The value on which two possible outcomes agree.
constexpr Logic either(Logic a, Logic b) {
  return a == b ? a : Logic::X;
}

constexpr Logic choose(Logic select, Logic if_zero, Logic if_one) {
  if (select == Logic::X) return either(if_zero, if_one);
  return select == Logic::One ? if_one : if_zero;
}

// High if `value` has this level.
constexpr Logic is(Logic value, bool level) {
  return level ? value : invert(value);
}

constexpr Logic both(Logic a, Logic b) {
  return choose(a, Logic::Zero, b);
}

constexpr Logic any(Logic a, Logic b) {
  return choose(a, b, Logic::One);
}

constexpr Logic differ(Logic a, Logic b) {
  return choose(a, b, invert(b));
}

// What a buffer puts on its bus.
constexpr Level buffered(Logic enable, Logic data) {
  if (enable == Logic::Zero) return Level::Undriven;
  if (enable == Logic::One || data == Logic::X) return to_level(data);
  return data == Logic::One ? Level::OneOrUndriven : Level::ZeroOrUndriven;
}

}  // namespace fabfault::systemc
