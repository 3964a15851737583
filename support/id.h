// Typed 32-bit indices, so that a wire's index cannot be used for a switch.
#pragma once

#include <compare>
#include <cstddef>
#include <cstdint>

namespace fabfault {

template <typename Tag>
class Id {
 public:
  constexpr Id() = default;
  constexpr explicit Id(std::size_t index) : index_(static_cast<std::uint32_t>(index)) {}

  [[nodiscard]] constexpr std::uint32_t index() const { return index_; }
  [[nodiscard]] constexpr bool valid() const { return index_ != kInvalid; }
  friend constexpr auto operator<=>(Id, Id) = default;

 private:
  static constexpr std::uint32_t kInvalid = UINT32_MAX;
  std::uint32_t index_ = kInvalid;
};

// Consecutive ids, for range-for loops.
template <typename IdType>
class IdRange {
 public:
  class Iterator {
   public:
    explicit Iterator(std::size_t index) : index_(index) {}
    IdType operator*() const { return IdType(index_); }
    Iterator& operator++() {
      ++index_;
      return *this;
    }
    friend bool operator==(Iterator, Iterator) = default;

   private:
    std::size_t index_;
  };

  IdRange(std::size_t first, std::size_t count) : first_(first), count_(count) {}
  [[nodiscard]] Iterator begin() const { return Iterator(first_); }
  [[nodiscard]] Iterator end() const { return Iterator(first_ + count_); }
  [[nodiscard]] std::size_t size() const { return count_; }
  [[nodiscard]] IdType front() const { return IdType(first_); }
  [[nodiscard]] IdType back() const { return IdType(first_ + count_ - 1); }

 private:
  std::size_t first_;
  std::size_t count_;
};

}  // namespace fabfault
