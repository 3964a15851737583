// The three-input gates to which a netlist is compiled, and the values that they work on.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "sim/packed/vector/word.h"

namespace fabfault::packed {

// Twice the number of a slot, plus 1 for its inverse.
using Literal = std::uint32_t;

constexpr Literal literal_of(std::size_t slot, bool inverted = false) {
  return static_cast<Literal>(2 * slot + (inverted ? 1 : 0));
}
constexpr std::uint32_t slot_of(Literal literal) {
  return literal >> 1;
}
constexpr bool is_inverted(Literal literal) {
  return (literal & 1) != 0;
}
constexpr Literal invert_if(Literal literal, bool condition) {
  return literal ^ (condition ? 1 : 0);
}

// The first slots always hold 0, X and undriven.
constexpr Literal kFalse = 0;
constexpr Literal kTrue = 1;
constexpr Literal kX = 2;
constexpr Literal kZ = 4;
constexpr std::uint32_t kConstantSlots = 3;

// A Mux takes the select, the value for select 0, and the value for select 1, and passes on what is
// undriven. A Default gives its first operand, or its second where the first is undriven.
enum class Operation : std::uint32_t { And, Xor, Mux, Default };

struct Instruction {
  std::array<Literal, 3> in{};
  std::uint32_t out = 0;  // A slot.
  Operation operation = Operation::And;

  [[nodiscard]] bool is_buffer() const {
    return operation == Operation::And && in[1] == kTrue && in[2] == kTrue;
  }
};

constexpr Instruction make_instruction(Operation operation, std::size_t out, Literal a,
                                       Literal b = kTrue, Literal c = kTrue) {
  return {{a, b, c}, static_cast<std::uint32_t>(out), operation};
}

// Of 64 lanes, those that can be 0 and those that can be 1.
using Limb = std::array<std::uint64_t, 2>;

constexpr Limb limb_of(Logic value) {
  return {can_be(value, 0) ? UINT64_MAX : 0, can_be(value, 1) ? UINT64_MAX : 0};
}
constexpr std::uint64_t lanes_below(std::uint32_t count) {
  return count >= 64 ? UINT64_MAX : (std::uint64_t{1} << count) - 1;
}
constexpr Logic lane_of(Limb limb, std::uint32_t lane) {
  return logic_of((limb[0] >> lane & 1) != 0, (limb[1] >> lane & 1) != 0);
}

// kLanes values in each slot. A binary slot is one rail. A ternary slot is two, so that rail n has
// the lanes in which literal n can be 1. Only a ternary slot can be X or undriven.
class Values {
 public:
  // Only the constants have a value afterwards.
  void reset(std::size_t slots, bool ternary) {
    ternary_ = ternary;
    make_room(slots);
    fill(slot_of(kFalse), Logic::Zero);
    fill(slot_of(kX), Logic::X);
    if (ternary) rails_[kZ] = rails_[kZ + 1] = Rail::all(false);
  }
  void make_room(std::size_t slots) {
    if (rails_.size() < rails_of(slots)) rails_.resize(rails_of(slots));
  }

  [[nodiscard]] bool is_ternary() const { return ternary_; }
  [[nodiscard]] std::size_t rails_of(std::size_t slots) const {
    return ternary_ ? 2 * slots : slots;
  }
  [[nodiscard]] Rail* rails() { return rails_.data(); }
  [[nodiscard]] const Rail* rails() const { return rails_.data(); }

  [[nodiscard]] Limb limb(Literal literal, std::size_t index) const {
    if (ternary_) return {rails_[literal ^ 1].limbs[index], rails_[literal].limbs[index]};
    const std::uint64_t ones =
        rails_[slot_of(literal)].limbs[index] ^ (is_inverted(literal) ? UINT64_MAX : 0);
    return {~ones, ones};
  }
  [[nodiscard]] Word word(Literal literal) const {
    if (ternary_) return {{rails_[literal ^ 1], rails_[literal]}};
    const Rail& ones = rails_[slot_of(literal)];
    return is_inverted(literal) ? Word{{ones, ~ones}} : Word{{~ones, ones}};
  }
  // Unless the values are ternary, the word must be 0 or 1 in each lane.
  void set_word(std::size_t slot, const Word& value) {
    rails_[rails_of(slot)] = value.can_be[1];
    if (ternary_) rails_[rails_of(slot) + 1] = value.can_be[0];
  }
  // The other lanes become 0.
  void set_ones(std::size_t slot, const Rail& lanes) { set_word(slot, {{~lanes, lanes}}); }

  [[nodiscard]] Logic at(Literal literal, std::uint32_t lane) const {
    return lane_of(limb(literal, lane / 64), lane % 64);
  }
  void set(std::size_t slot, std::uint32_t lane, Logic value) {
    rails_[rails_of(slot)].set(lane, can_be(value, 1));
    if (ternary_) rails_[rails_of(slot) + 1].set(lane, can_be(value, 0));
  }
  void fill_from(std::size_t slot, std::uint32_t lane, Logic value) {
    rails_[rails_of(slot)].fill_from(lane, can_be(value, 1));
    if (ternary_) rails_[rails_of(slot) + 1].fill_from(lane, can_be(value, 0));
  }
  void fill(std::size_t slot, Logic value) {
    rails_[rails_of(slot)] = Rail::all(can_be(value, 1));
    if (ternary_) rails_[rails_of(slot) + 1] = Rail::all(can_be(value, 0));
  }

 private:
  bool ternary_ = false;
  std::vector<Rail> rails_;
};

constexpr Logic invert_if(Logic value, bool condition) {
  return value == Logic::X ? value : static_cast<Logic>((value == Logic::One) != condition);
}

}  // namespace fabfault::packed
