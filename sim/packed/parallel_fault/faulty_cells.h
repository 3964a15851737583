// The contents of a memory with a fault, kept as what differs from the good run, so that a fault
// can move from one word to another and costs little while its memory is nearly right.
#pragma once

#include <span>
#include <vector>

#include "sim/packed/vector/instruction.h"

namespace fabfault::packed {

// For 64 consecutive cells of one lane, which of their two rails differ from the good run.
struct FaultyCells {
  std::uint32_t memory = 0;
  std::uint32_t block = 0;
  Limb differences{};
};

// Exchanges lanes and cells within each 64 of a block's lanes. Afterwards the word of cell n holds,
// in limb i, a bit for each cell of lane 64 i + n. Doing it again undoes it.
inline void transpose_block(std::span<Word> cells) {
  std::uint64_t mask = UINT32_MAX;
  for (std::size_t width = 32; width > 0; width /= 2, mask ^= mask << width) {
    for (std::size_t low = 0; low < 64; low = (low + width + 1) & ~width) {
      for (const unsigned level : {0U, 1U}) {
        auto& first = cells[low].can_be[level].limbs;
        auto& second = cells[low + width].can_be[level].limbs;
        for (std::size_t n = 0; n < kLimbs; ++n) {
          const std::uint64_t moved = (first[n] >> width ^ second[n]) & mask;
          first[n] ^= moved << width;
          second[n] ^= moved;
        }
      }
    }
  }
}

// Inverts the rails on which `value` is set, which turns contents into differences and back.
inline void toggle_by(Logic value, Word& cell) {
  for (const unsigned level : {0U, 1U}) {
    if (can_be(value, level)) cell.can_be[level] = ~cell.can_be[level];
  }
}

}  // namespace fabfault::packed
