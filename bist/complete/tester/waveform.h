// The values of one signal in all the cycles of a TC.
#pragma once

#include <algorithm>
#include <cstdint>

#include "sim/packed/vector/word.h"
#include "support/random.h"

namespace fabfault::complete::tester {

// A TC fits in one word of the packed engine.
constexpr std::uint32_t kMostTcCycles = packed::kLanes;
// A signal that is still X after this many cycles is of no use.
constexpr std::uint32_t kLatestStart = 400;

struct Waveform {
  packed::Word values = packed::Word::all(Logic::X);

  static Waveform constant(bool level) { return {packed::Word::all(static_cast<Logic>(level))}; }
  static Waveform random(Random& random) {
    packed::Rail ones{};
    for (std::uint64_t& limb : ones.limbs) limb = random.bits();
    return {{{~ones, ones}}};
  }

  [[nodiscard]] Waveform invert_if(bool condition) const {
    return condition ? Waveform{{{values.can_be[1], values.can_be[0]}}} : *this;
  }
  friend bool operator==(const Waveform&, const Waveform&) = default;
  // The number of cycles up to the last X.
  [[nodiscard]] std::uint32_t start() const {
    const packed::Rail unknown = values.can_be[0] & values.can_be[1];
    for (std::uint32_t limb = packed::kLimbs; limb-- > 0;) {
      if (unknown.limbs[limb] != 0)
        return 64 * limb + static_cast<std::uint32_t>(std::bit_width(unknown.limbs[limb]));
    }
    return 0;
  }
  [[nodiscard]] bool is_known() const { return start() <= kLatestStart; }
  // The share of the rarer level in the last cycles, from 0 for a constant to a half.
  [[nodiscard]] float balance() const {
    const packed::Rail last = ~packed::Rail::below(kLatestStart);
    return static_cast<float>(
               std::min((last & ~values.can_be[0]).count(), (last & ~values.can_be[1]).count())) /
           static_cast<float>(kMostTcCycles - kLatestStart);
  }
  // It is the same for two signals that end alike or opposite.
  [[nodiscard]] std::uint64_t signature() const {
    return std::min(values.can_be[0].limbs.back(), values.can_be[1].limbs.back());
  }
};

}  // namespace fabfault::complete::tester
