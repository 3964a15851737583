// One value of a signal: the set of levels that it can have.
#pragma once

#include <array>
#include <cstdint>

#include "netlist/op.h"

namespace fabfault::netlist {

enum class Levels : std::uint8_t { Undriven, Zero, One, Both };

constexpr Levels make_levels(bool can_be_zero, bool can_be_one) {
  return static_cast<Levels>((can_be_zero ? 1 : 0) + (can_be_one ? 2 : 0));
}
constexpr Levels levels_of(Logic value) {
  return make_levels(value != Logic::One, value != Logic::Zero);
}
constexpr bool can_be(Levels levels, bool level) {
  return levels == Levels::Both || levels == (level ? Levels::One : Levels::Zero);
}
constexpr Logic logic_of(Levels levels) {
  return levels == Levels::Zero ? Logic::Zero : levels == Levels::One ? Logic::One : Logic::X;
}
constexpr Levels invert_if(Levels levels, bool condition) {
  return condition ? make_levels(can_be(levels, true), can_be(levels, false)) : levels;
}
constexpr Levels operator|(Levels a, Levels b) {
  return static_cast<Levels>(static_cast<int>(a) | static_cast<int>(b));
}
constexpr Levels choose(Levels select, Levels if_zero, Levels if_one) {
  return (can_be(select, false) ? if_zero : Levels::Undriven) |
         (can_be(select, true) ? if_one : Levels::Undriven);
}
constexpr char to_char(Levels levels) {
  return "z01x"[static_cast<int>(levels)];
}

// By signal, for the first four.
inline constexpr std::array kConstantLevels = {Levels::Zero, Levels::One, Levels::Both,
                                               Levels::Undriven};

using OperandLevels = std::array<Levels, Op::kMostOperands>;

// `value_of` gives a signal's levels.
template <typename ValueOf>
OperandLevels operand_levels(const Op& op, ValueOf&& value_of) {
  OperandLevels in{};
  for (std::size_t n = 0; n < op.count; ++n) {
    in[n] = invert_if(value_of(op.in[n].signal()), op.in[n].inverted() != 0);
  }
  return in;
}

// A combinational operation.
Levels evaluate(const Op& op, const OperandLevels& in);

}  // namespace fabfault::netlist
