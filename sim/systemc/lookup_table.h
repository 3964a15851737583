#pragma once

#include <array>
#include <cstdint>

#include "sim/systemc/level.h"

namespace fabfault::systemc {

// The entry of `table` at `address`, lowest bit first; X if the entries that it could be differ.
template <std::size_t Bits>
Logic look_up(std::uint32_t table, const std::array<Logic, Bits>& address) {
  static_assert(Bits <= 5);
  unsigned ones = 0;
  unsigned unknown = 0;
  for (std::size_t bit = 0; bit < Bits; ++bit) {
    ones |= static_cast<unsigned>(address[bit] == Logic::One) << bit;
    unknown |= static_cast<unsigned>(address[bit] == Logic::X) << bit;
  }
  const std::uint32_t entry = table >> ones & 1;
  for (unsigned guess = unknown; guess != 0; guess = (guess - 1) & unknown) {
    if ((table >> (ones | guess) & 1) != entry) return Logic::X;
  }
  return to_logic(entry != 0);
}

}  // namespace fabfault::systemc
