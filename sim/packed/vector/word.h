// A signal's values in 512 lanes, which are consecutive cycles or different faults. The layout is
// the same for every vector width, so that narrower targets only loop more.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>

#include "netlist/logic.h"

namespace fabfault::packed {

constexpr std::uint32_t kLanes = 512;
constexpr std::size_t kLimbs = kLanes / 64;

// One bit a lane.
struct alignas(64) Rail {
  std::array<std::uint64_t, kLimbs> limbs;

  static constexpr Rail all(bool value) {
    Rail rail{};
    rail.limbs.fill(value ? UINT64_MAX : 0);
    return rail;
  }
  // The lanes before this one.
  static Rail below(std::size_t lane) {
    Rail rail = all(false);
    for (std::size_t i = 0; i * 64 < lane; ++i)
      rail.limbs[i] = lane - i * 64 >= 64 ? UINT64_MAX : (std::uint64_t{1} << lane % 64) - 1;
    return rail;
  }
  [[nodiscard]] bool at(std::uint32_t lane) const {
    return (limbs[lane / 64] >> lane % 64 & 1) != 0;
  }
  void set(std::uint32_t lane, bool value) {
    const std::uint64_t bit = std::uint64_t{1} << lane % 64;
    limbs[lane / 64] = value ? limbs[lane / 64] | bit : limbs[lane / 64] & ~bit;
  }
  // The first lane that is set, or kLanes.
  [[nodiscard]] std::uint32_t first() const { return first_from(0); }
  // The same among the lanes from this one on.
  [[nodiscard]] std::uint32_t first_from(std::uint32_t lane) const {
    for (std::uint32_t i = lane / 64; i < kLimbs; ++i) {
      const std::uint64_t bits = i == lane / 64 ? limbs[i] >> lane % 64 << lane % 64 : limbs[i];
      if (bits != 0) return i * 64 + std::countr_zero(bits);
    }
    return kLanes;
  }
  void fill_from(std::uint32_t lane, bool value) {
    const std::uint64_t later = UINT64_MAX << lane % 64;
    limbs[lane / 64] = value ? limbs[lane / 64] | later : limbs[lane / 64] & ~later;
    std::fill(limbs.begin() + lane / 64 + 1, limbs.end(), value ? UINT64_MAX : 0);
  }
  [[nodiscard]] bool any() const {
    std::uint64_t bits = 0;
    for (const std::uint64_t limb : limbs) bits |= limb;
    return bits != 0;
  }
  [[nodiscard]] std::size_t count() const {
    std::size_t sum = 0;
    for (const std::uint64_t limb : limbs) sum += std::popcount(limb);
    return sum;
  }

  // These serve the code that is not worth compiling for each target.
  friend Rail operator&(const Rail& a, const Rail& b) {
    Rail both = a;
    for (std::size_t i = 0; i < kLimbs; ++i) both.limbs[i] &= b.limbs[i];
    return both;
  }
  friend Rail operator~(const Rail& a) {
    Rail others = a;
    for (std::uint64_t& limb : others.limbs) limb = ~limb;
    return others;
  }
  friend Rail operator|(const Rail& a, const Rail& b) {
    Rail either = a;
    for (std::size_t i = 0; i < kLimbs; ++i) either.limbs[i] |= b.limbs[i];
    return either;
  }
  friend Rail operator^(const Rail& a, const Rail& b) {
    Rail unequal = a;
    for (std::size_t i = 0; i < kLimbs; ++i) unequal.limbs[i] ^= b.limbs[i];
    return unequal;
  }
  friend bool operator==(const Rail&, const Rail&) = default;
};

template <typename Visit>
void for_each_lane(const Rail& lanes, Visit&& visit) {
  for (std::uint32_t limb = 0; limb < kLimbs; ++limb) {
    for (std::uint64_t bits = lanes.limbs[limb]; bits != 0; bits &= bits - 1)
      visit(64 * limb + static_cast<std::uint32_t>(std::countr_zero(bits)));
  }
}

constexpr bool can_be(Logic value, unsigned level) {
  return value == Logic::X || static_cast<unsigned>(value) == level;
}

constexpr Logic logic_of(bool can_be_zero, bool can_be_one) {
  return can_be_zero == can_be_one ? Logic::X : can_be_one ? Logic::One : Logic::Zero;
}

// can_be[n] has the lanes in which the signal can be n: both for X, neither for undriven.
struct Word {
  std::array<Rail, 2> can_be;

  static constexpr Word all(Logic value) {
    return {{Rail::all(packed::can_be(value, 0)), Rail::all(packed::can_be(value, 1))}};
  }
  static constexpr Word undriven() { return {{Rail::all(false), Rail::all(false)}}; }

  [[nodiscard]] Logic at(std::uint32_t lane) const {
    return logic_of(can_be[0].at(lane), can_be[1].at(lane));
  }
  // The lanes that have another value.
  [[nodiscard]] Rail unlike(Logic value) const {
    return (can_be[0] ^ Rail::all(packed::can_be(value, 0))) |
           (can_be[1] ^ Rail::all(packed::can_be(value, 1)));
  }
  [[nodiscard]] Logic last() const { return at(kLanes - 1); }
  void set(std::uint32_t lane, Logic value) {
    for (const unsigned level : {0U, 1U}) can_be[level].set(lane, packed::can_be(value, level));
  }
  void fill_from(std::uint32_t lane, Logic value) {
    for (const unsigned level : {0U, 1U})
      can_be[level].fill_from(lane, packed::can_be(value, level));
  }
  friend bool operator==(const Word&, const Word&) = default;
};

}  // namespace fabfault::packed
