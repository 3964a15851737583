// The registers in which one fault differs from the good run. A fault that spreads X has thousands,
// so they are kept as bits, in blocks of 64 nodes.
#pragma once

#include <algorithm>
#include <bit>
#include <vector>

#include "sim/packed/vector/instruction.h"
#include "support/bytes/archive.h"

namespace fabfault::packed {

// A node is a register of the graph, or else counts the patch's registers from the graph's end.
class FaultyRegisters {
 public:
  // The nodes must come in ascending order.
  void add(std::uint32_t node, Logic value) {
    if (blocks_.empty() || blocks_.back().number != node / 64) blocks_.push_back({node / 64});
    for (const unsigned level : {0U, 1U})
      blocks_.back().levels[level] |= std::uint64_t{can_be(value, level)} << node % 64;
  }
  void clear() { blocks_.clear(); }

  template <typename Visit>
  void for_each(Visit&& visit) const {
    for (const auto& [number, levels] : blocks_) {
      for (std::uint64_t bits = levels[0] | levels[1]; bits != 0; bits &= bits - 1) {
        const auto bit = static_cast<std::uint32_t>(std::countr_zero(bits));
        visit(static_cast<std::uint32_t>(64 * number) + bit, lane_of(levels, bit));
      }
    }
  }
  [[nodiscard]] bool empty() const { return blocks_.empty(); }
  [[nodiscard]] std::size_t size() const {
    std::size_t count = 0;
    for (const Block& block : blocks_) count += std::popcount(block.levels[0] | block.levels[1]);
    return count;
  }
  [[nodiscard]] bool has_unknown() const {
    return std::ranges::any_of(
        blocks_, [](const Block& block) { return (block.levels[0] & block.levels[1]) != 0; });
  }

  friend bool operator==(const FaultyRegisters&, const FaultyRegisters&) = default;
  void transfer(Archive& archive) { archive(blocks_); }

 private:
  struct Block {
    std::uint64_t number = 0;
    Limb levels{};  // A register that has its good value has neither.

    friend bool operator==(const Block&, const Block&) = default;
  };

  std::vector<Block> blocks_;
};

}  // namespace fabfault::packed
