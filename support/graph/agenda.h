#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <vector>

namespace fabfault {

// A set of small numbers that gives up its least member quickly: a bit each, and above them a bit
// for each 64 that are not all absent.
class Agenda {
 public:
  explicit Agenda(std::size_t size)
      : bits_(size / 64 + 1), blocks_(size / 4096 + 1), first_block_(blocks_.size()) {}

  void add(std::uint32_t item) {
    bits_[item / 64] |= std::uint64_t{1} << item % 64;
    blocks_[item / 4096] |= std::uint64_t{1} << item / 64 % 64;
    first_block_ = std::min<std::size_t>(first_block_, item / 4096);
  }

  bool empty() {
    while (first_block_ < blocks_.size() && blocks_[first_block_] == 0) ++first_block_;
    return first_block_ == blocks_.size();
  }

  // The set must not be empty, as empty() has just said.
  [[nodiscard]] std::uint32_t least() const {
    const std::size_t index = first_block_ * 64 + std::countr_zero(blocks_[first_block_]);
    return static_cast<std::uint32_t>(index * 64 + std::countr_zero(bits_[index]));
  }

  // Returns false if the set is empty.
  bool take_least(std::uint32_t& item) {
    if (empty()) return false;
    item = least();
    std::uint64_t& bits = bits_[item / 64];
    bits &= bits - 1;
    if (bits == 0) blocks_[first_block_] &= blocks_[first_block_] - 1;
    return true;
  }

 private:
  std::vector<std::uint64_t> bits_;
  std::vector<std::uint64_t> blocks_;
  std::size_t first_block_;
};

}  // namespace fabfault
