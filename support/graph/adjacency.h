// Many short lists in two flat arrays.
#pragma once

#include <cstddef>
#include <cstdint>
#include <numeric>
#include <span>
#include <vector>

namespace fabfault {

template <typename Item>
class Adjacency {
 public:
  Adjacency() = default;

  // `visit(add)` must call `add(key, item)` for every item. It runs twice, to count and to fill.
  template <typename Visit>
  Adjacency(std::size_t keys, Visit&& visit) : starts_(keys + 1, 0) {
    visit([&](std::size_t key, const Item&) { ++starts_[key + 1]; });
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    items_.resize(starts_.back());
    std::vector<std::uint32_t> next(starts_.begin(), starts_.end() - 1);
    visit([&](std::size_t key, const Item& item) { items_[next[key]++] = item; });
  }

  [[nodiscard]] std::size_t size() const { return starts_.empty() ? 0 : starts_.size() - 1; }
  // Those of all keys, in order.
  [[nodiscard]] std::span<const Item> items() const { return items_; }
  [[nodiscard]] std::span<const Item> operator[](std::size_t key) const {
    return {items_.data() + starts_[key], items_.data() + starts_[key + 1]};
  }

 private:
  std::vector<std::uint32_t> starts_;
  std::vector<Item> items_;
};

}  // namespace fabfault
